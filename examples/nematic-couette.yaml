# Figure 4 of Zhou, Forest and Wang (2005): a nematic between plates that hold it upright. In mid-gap it leans at 64.7595°
model: { type: doi, U: 6 }
flow: { type: nematic-couette, Er: 5, De: 1, anchoring: 90, anisotropy: 0.5 }
time: steady
probes: [0]
