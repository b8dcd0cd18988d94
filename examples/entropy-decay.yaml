# Tables 1 and 4 of Liu and Yu (2012): a wide density relaxes, and its relative entropy falls from 1.8141 to 1.0027
model: { type: fene, b: 16, dim: 1 }
flow: { type: rest }
initial: { type: density, exponent: 4 }
method: { type: finite-volume, cells: 640, dt: 0.1 }
time: 1.8
samples: 19
observe: [relativeEntropy]
distribution: true
