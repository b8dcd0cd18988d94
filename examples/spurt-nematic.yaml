# The same with their U = 20. The rods in the core turn at rates of their own, so their twist never stops tightening
model: { type: doi, U: 13.3333 }
flow: { type: spurt, Wi: 1000, modulus: 1, solventFraction: 1, force: 1, points: 127, steps: 6000 }
method: { type: spectral, degree: 40 }
time: 2000
probes: [0]
