# Tables 3 and 4 of Feng, Shen and Yu at De = 10. Try rheokin compare with --model fene --model fene-p
model: { type: fene-qe, b: 12 }
flow:
  type: gradient
  kappa: [[0.416666667, 0.416666667, 0], [0, -0.416666667, 0], [0, 0, 0]]
time: steady
distribution: { cells: 40, reach: 3.4641, project: false }
