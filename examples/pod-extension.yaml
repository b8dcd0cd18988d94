# FENE dumbbells in uniaxial extension, in a dozen modes that are found on the way (Ammar, Ryckelynck, Chinesta and Keunings, 2006)
model: { type: fene, b: 10 }
flow: { type: uniaxial, rate: 5 }
time: 2
method: { type: pod }
