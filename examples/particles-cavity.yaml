# A cavity of Bao, Liu and Wang, on one coarse mesh. At Wi = 0.1 its vortex is nearly symmetric, and at 1 it moves against the lid
model: { type: fene, b: 50, dim: 2 }
flow:
  {
    type: cavity,
    lid: regularised,
    height: 0.5,
    Re: 1,
    Wi: 1,
    solventFraction: 0.11,
    modulus: 0.889,
    refine: -1,
    dt: 0.01,
  }
method: { type: particles, particles: 200 }
time: 1
