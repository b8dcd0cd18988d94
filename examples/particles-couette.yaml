# The Couette flow of Bao, Liu and Wang, with their bandwidth and step. The defaults of this method have far less bias
model: { type: hookean, dim: 2 }
flow: { type: couette, Re: 0.11, Wi: 0.1, solventFraction: 0.11, walls: [1, 0], points: 12, steps: 400 }
method: { type: particles, particles: 200, bandwidth: median, scheme: implicit, stress: kramers }
time: 1
probes: [0.2, 0.4, 0.6, 0.8]
