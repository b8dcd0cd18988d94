# After section 4.2 of Prieto (2012), with c = 10: rods that drift with the flow, and act on it
model: { type: doi, U: 4, viscous: 0.0025 }
initial: { type: nematic, order: 1 }
flow:
  {
    type: eccentric-cylinders,
    Re: 0.000111,
    Wi: 120,
    modulus: 0.166667,
    solventFraction: 1,
    transport: lagrangian,
    refine: 0,
    dt: 0.04,
  }
method: { type: brownian, paths: 1024 }
time: 20
probes: [[-2.5, 2.5], [2.5, 0], [0, -7.5]]
