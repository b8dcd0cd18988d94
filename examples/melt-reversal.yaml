# An entangled melt overshoots in shear, and its chains are compressed when the shear is reversed
model: { type: ottinger, tauRatio: 21, lambdaMax: 21 }
flow:
  type: steps
  steps:
    - { flow: { type: shear, rate: 10 }, duration: 1 }
    - { flow: { type: shear, rate: -10 }, duration: 1 }
