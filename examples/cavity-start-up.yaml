# An Oldroyd-B fluid under a regularised lid: the vortex weakens and moves upstream
model: { type: hookean }
flow: { type: cavity, lid: regularised, Wi: 0.5 }
time: 4
tolerance: 0.003
