# After Experiment 6 of Mizerová and She (2018), which gives no geometry: springs that stiffen and diffuse, past a cylinder
model: { type: peterlin, springExponent: 2, noiseExponent: 1, dim: 2 }
flow: { type: cylinder, Re: 1, Wi: 0.25, solventFraction: 0.59, modulus: 0.707, polymerDiffusivity: 1 }
time: 4
tolerance: 0.01
