# Strong planar extension of long springs by Brownian dynamics, to 1%
model: { type: fene, b: 500 }
flow: { type: planar, rate: 20 }
time: 0.5
method: { type: brownian, seed: 7 }
