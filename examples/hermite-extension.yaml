# Table 1 of Mizerová and She (2018): at degree 20 this density is within 4.3e-4 of the exact Gaussian
model: { type: hookean, dim: 2 }
flow: { type: planar, rate: 0.25 }
time: steady
method: { type: hermite, degree: 20, alpha: 0.5 }
distribution: true
