# FENE dumbbells past the cylinder by the Fokker-Planck equation (Chauvière and Lozinski, 2004)
model: { type: fene, b: 10 }
flow: { type: cylinder, Wi: 0.6 }
time: steady
lines:
  wake: { from: [1, 0], to: [6, 0] }
