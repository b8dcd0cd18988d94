# Start-up of Couette flow of FENE dumbbells: an elastic wave makes the velocity overshoot
model: { type: fene, b: 50, dim: 2 }
flow: { type: couette, Re: 1, Wi: 2, solventFraction: 0.05, walls: [1, 0] }
time: 8
probes: [0.2, 0.5, 0.8]
