# Start-up of shear of FENE dumbbells: the stress overshoots, then settles
model: { type: fene, b: 50 }
flow: { type: shear, rate: 10 }
time: 5
