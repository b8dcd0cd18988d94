# The flow that feeds the contraction of Tran-Canh and Tran-Cong, here at the Deborah number of its narrow channel
model: { type: fene, b: 50 }
flow: { type: straight-channel, Wi: 4.44, solventFraction: 0.2, solver: meshless, refine: -0.5, dt: 0.08 }
method: { type: brownian, paths: 1024 }
time: steady
probes: [[2, 0], [2, 0.5]]
