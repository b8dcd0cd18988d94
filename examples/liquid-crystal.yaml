# Section 4.1 of Prieto (2012), at his Péclet number of 10, which is Wi / 6. The rods do not act on the flow
model: { type: doi, U: 5.392 }
initial: { type: nematic }
flow: { type: eccentric-cylinders, Wi: 60, modulus: 0, solventFraction: 1 }
time: 10
tolerance: 0.05
probes: [[-2.5, 2.5], [2.5, 0], [0, -7.5]]
