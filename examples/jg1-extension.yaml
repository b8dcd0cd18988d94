# Table 1 of Feng, Shen and Yu: their basis in planar extension, whose density is known. Try other degrees, and basis jginf
model: { type: fene, b: 12 }
flow: { type: planar, rate: 1 }
time: steady
method: { type: spectral, basis: jg1, degree: 20, weightExponent: 6 }
distribution: true
