# The first row of Knezevic's (2011) table. His gap is twice as wide, so his errors are these over the root of 2
model: { type: doi }
method: { type: reduced-basis, modes: 10, degree: 16, dt: 0.001 }
flows:
  - flow: { type: poiseuille, Re: 0, Wi: 5, solventFraction: 1, modulus: 0.2, force: 8 }
    time: 0.5
