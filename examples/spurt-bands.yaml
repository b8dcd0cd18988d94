# Section 6.2 of Helzel and Otto (2006), with a slight long wave added to their short one
model: { type: doi }
flow:
  type: shear-bands
  Wi: 1000
  modulus: 1
  solventFraction: 1
  rates: [0.005, 0.069]
  speed: 0.018
  waves: [{ number: 10, amplitude: 0.01 }, { number: 1, amplitude: 0.001 }]
  refine: 0
  dt: 2
method: { type: spectral, degree: 22 }
time: 2000
