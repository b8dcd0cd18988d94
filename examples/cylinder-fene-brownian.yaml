# The same by Brownian configuration fields, which takes some minutes
model: { type: fene, b: 10 }
flow: { type: cylinder, Wi: 0.6 }
time: steady
tolerance: 0.02
method: { type: brownian }
