# Three particles pass through a constriction, each with its own history of gradients
model: { type: fene, b: 20 }
units: { time: 0.05, modulus: 200 }
flow: { type: history, file: data/constriction.csv }
tolerance: 1e-4
