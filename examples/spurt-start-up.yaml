# Example 5.1 of Helzel and Otto (2006), with their U = 1: the fluid beside the walls jumps
model: { type: doi, U: 0.666667 }
flow: { type: spurt, Wi: 1000, modulus: 1, solventFraction: 1, force: 1 }
time: 2000
probes: [0]
