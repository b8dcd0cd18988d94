# Shear, its reversal, and relaxation after the flow stops
model: { type: fene, b: 30 }
flow:
  type: steps
  steps:
    - { flow: { type: shear, rate: 4 }, duration: 3 }
    - { flow: { type: shear, rate: -4 }, duration: 3 }
    - { flow: { type: rest }, duration: 3 }
samples: 181
