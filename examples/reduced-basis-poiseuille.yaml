# Dilute rods in a channel, in a greedy basis that is trained at the start of the run (Knezevic, 2011)
model: { type: doi }
flow: { type: poiseuille, Re: 0, Wi: 5, solventFraction: 1, modulus: 0.2, force: 8 }
time: 0.5
probes: [0.25, 0.5]
method: { type: reduced-basis }
