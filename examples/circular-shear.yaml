# Prulière, Ammar and Chinesta: the fibres do not act on the flow, and at (0, 1) they have orientation.xx = 0.6712386
model: { type: fibre, shape: 0.8, diffusivity: 0.1, dim: 2 }
flow: { type: circular-shear, modulus: 0, transport: streamlines }
time: steady
probes: [[0, 0.5], [0, 1]]
