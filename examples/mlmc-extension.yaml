# Multilevel Monte Carlo in steady planar extension, where 1.4 × stress.xx is exactly 9.372423
model: { type: fene, b: 10, dim: 2 }
flow: { type: planar, rate: 1 }
time: steady
method: { type: mlmc, epsilon: 0.01 }
