# A dilute polymer starts to flow over a step in a channel, with the stress by multilevel Monte Carlo
model: { type: fene, b: 12, dim: 2 }
flow:
  type: expansion
  oneSided: true
  ratio: 2
  upstream: 1
  downstream: 5
  Re: 0.6667
  Wi: 0.5333
  solventFraction: 0.5
  refine: -1
  dt: 0.03333
time: 3.333
method: { type: mlmc, levelPaths: [2048, 512] }
