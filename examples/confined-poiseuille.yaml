# FENE dumbbells between close walls (Lozinski, Owens and Fang, 2004). They keep away from the walls, so the fluid slips
model: { type: fene, b: 9, dim: 2 }
flow: { type: confined-poiseuille, confinement: 0.2, force: 2, solventViscosity: 0.2 }
time: steady
probes: [0, 1]
