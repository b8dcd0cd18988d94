# Stokes flow between eccentric cylinders, with an eddy in the wide gap
model: { type: newtonian }
flow: { type: eccentric-cylinders }
time: steady
probes: [[-2.5, 2.5], [2.5, 0], [0, -7.5]]
