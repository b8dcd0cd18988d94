# The benchmark of an Oldroyd-B fluid past a confined cylinder: the published drag is 117.775
model: { type: hookean }
flow: { type: cylinder, Wi: 0.6 }
time: steady
