# A stirred polymer solution in a closed box is left to come to rest, by multilevel Monte Carlo
model: { type: fene, b: 12, dim: 2 }
flow: { type: enclosed, Re: 1, Wi: 1, solventFraction: 0.5, decay: true, refine: -0.5, dt: 0.01 }
time: 0.2
method: { type: mlmc, epsilon: 0.01 }
tolerance: 0.05
