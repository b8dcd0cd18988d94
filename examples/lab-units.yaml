# A solution with three modes and a solvent, sheared at 20 per second. Times are in seconds, and stresses in pascals
model: { type: fene-p, b: 100 }
units:
  modes: [{ time: 1.2, modulus: 3 }, { time: 0.15, modulus: 14 }, { time: 0.02, modulus: 60 }]
  solventViscosity: 0.4
flow: { type: shear, rate: 20 }
time: 3
