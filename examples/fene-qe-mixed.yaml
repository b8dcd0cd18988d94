# The quasi-equilibrium closure in the mixed flow of Feng, Shen and Yu. Try rheokin compare with --model fene --model fene-p
model: { type: fene-qe, b: 12 }
flow:
  type: gradient
  kappa: [[0.4, 0.4, 0], [0, -0.4, 0], [0, 0, 0]]
time: steady
