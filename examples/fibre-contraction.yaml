# Fibres enlarge the corner vortex of a 4:1 contraction
model: { type: fibre, interaction: 0.01, particleNumber: 6 }
flow: { type: contraction, Re: 0 }
time: 10
