# Steady uniaxial extension, past the coil-stretch transition
model: { type: fene, b: 100 }
flow: { type: uniaxial, rate: 2 }
time: steady
