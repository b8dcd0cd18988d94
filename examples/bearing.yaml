# FENE-P in the journal bearing of Wapperom, Keunings and Legat (2000); for FENE, --set model.type=fene
model: { type: fene-p, b: 50 }
flow:
  type: eccentric-cylinders
  innerRadius: 1
  outerRadius: 2.5
  offset: 1
  innerOmega: 0.5
  Re: 1.111
  Wi: 3
time: 15
tolerance: 0.01
probes: [[2.25, 0], [-1, 0]]
