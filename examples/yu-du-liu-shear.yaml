# The closure of Yu, Du and Liu at the fastest shear in which it follows FENE dumbbells
model: { type: fene-yu-du-liu, b: 100, dim: 2 }
flow: { type: shear, rate: 1 }
time: 8
