# FENE-P dumbbells in a flow that mixes shear and extension
model: { type: fene-p, b: 50 }
flow:
  type: gradient
  kappa:
    - [0.5, 2, 0]
    - [0, -0.5, 0]
    - [0, 0, 0]
time: 10
