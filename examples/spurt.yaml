# Helzel and Otto (2006), with D_r = 0.001: unloading from 3 leaves a kink at 0.39725. Loading to 0.8 puts it at 0.44394
model: { type: doi }
flow: { type: spurt, Wi: 1000, modulus: 1, solventFraction: 1, force: [3, 0.8] }
time: steady
probes: [0]
