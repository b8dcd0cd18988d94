# A sweep and three start-ups of extension. The data are synthetic: 12 s, 2e5 Pa and tauRatio 25, with 3% of noise
model: { type: mead-larson-doi, tauRatio: 10 }
units: { time: 3, modulus: 5e4 }
parameters:
  units.time: {}
  units.modulus: {}
  model.tauRatio: { min: 1, max: 1000 }
data: [sweep.csv, extension.csv]
