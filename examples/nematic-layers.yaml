# Their run at a high Ericksen number: the rods turn freely but for a layer on each wall, which the mesh follows
model: { type: doi, U: 6 }
flow: { type: nematic-couette, Er: 500, De: 1, anisotropy: 0.5 }
time: 20
tolerance: 0.01
probes: [0, 0.9]
