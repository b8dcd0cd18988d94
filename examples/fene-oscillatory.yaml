# Large-amplitude oscillatory shear: G', G'' and their higher harmonics
model: { type: fene, b: 20 }
flow: { type: oscillatory, strain: 4, omega: 1 }
time: periodic
