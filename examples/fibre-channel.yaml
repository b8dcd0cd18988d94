# A fibre suspension speeds up in a channel as its fibres align
model: { type: fibre, aspectRatio: 20, interaction: 0.01, particleNumber: 10 }
flow: { type: poiseuille, Re: 1 }
time: 2
probes: [0.1, 0.5]
tolerance: 0.01
