# The 10:1 contraction of Tran-Canh and Tran-Cong, by configuration fields on radial basis function networks
model: { type: fene, b: 50 }
flow:
  {
    type: contraction,
    ratio: 10,
    upstream: 60,
    downstream: 60,
    Re: 0.4,
    Wi: 4.44,
    solventFraction: 0.2,
    solver: meshless,
    refine: -1,
    dt: 0.08,
  }
method: { type: brownian, paths: 512 }
time: steady
probes: [[0, 0], [3, 0], [30, 0.5]]
