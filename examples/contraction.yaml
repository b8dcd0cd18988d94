# The benchmark of an Oldroyd-B fluid in a 4:1 contraction: the published vortex length is 1.373
model: { type: hookean }
flow: { type: contraction, Wi: 1 }
time: steady
