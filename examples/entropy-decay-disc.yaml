# Table 7 of Liu and Yu (2012): on a disc the relative entropy falls to 1.066 at time 1
model: { type: fene, b: 40, dim: 2 }
flow: { type: rest }
initial: { type: density, exponent: 10 }
method: { type: finite-volume, scheme: upwind, cells: 40, dt: 0.05 }
time: 4
samples: [1, 2, 3, 4]
observe: [relativeEntropy]
