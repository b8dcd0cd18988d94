# The FENE Couette flow of Bao, Liu and Wang. In mid-gap the shear stress peaks near time 6, and N1 near 10
model: { type: fene, b: 50, dim: 2 }
flow:
  {
    type: couette,
    Re: 1.2757,
    Wi: 49.62,
    solventFraction: 0.0521,
    modulus: 0.019103,
    walls: [1, 0],
    points: 20,
    steps: 6000,
  }
method: { type: particles, particles: 200 }
time: 15
probes: [0.2, 0.5, 0.8]
