# Steady pressure-driven flow of FENE dumbbells: shear thinning flattens the profile
model: { type: fene, b: 20 }
flow: { type: poiseuille, Re: 0, Wi: 0.5, solventFraction: 0.1 }
time: steady
probes: [0.5]
