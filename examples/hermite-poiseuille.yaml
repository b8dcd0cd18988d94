# Table 2 of Mizerová and She (2018): springs in the held flow y (1 - y). At y = 0, conformation.xy ends at 0.43233
model: { type: hookean, dim: 2 }
flow: { type: poiseuille, Re: 0, Wi: 0.5, solventFraction: 0.5, modulus: 0, force: 1 }
time: 1
method: { type: hermite, degree: 8, alpha: 0.5 }
probes: [0, 0.25]
