# The cavity of Prulière, Ammar and Chinesta, with fibres that act on the flow
model: { type: fibre, shape: 0.8, diffusivity: 0.1, particleNumber: 10, dim: 2 }
flow: { type: cavity, lid: regularised, transport: streamlines }
time: steady
probes: [[0.5, 0.5], [0.5, 0.9]]
