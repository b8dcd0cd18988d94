# Section 6.1 of Helzel and Otto (2006), with D_r = 1/50 and a longer inlet
model: { type: doi }
flow:
  {
    type: contraction,
    Wi: 50,
    modulus: 1,
    solventFraction: 1,
    upstream: 12,
    downstream: 8,
    refine: 0,
    dt: 0.2,
  }
method: { type: spectral, degree: 24 }
time: steady
