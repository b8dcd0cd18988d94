# λ-DNA in start-up of shear: 150 Kuhn steps as 15 worm-like springs, at a Weissenberg number near 10
model: { type: chain, spring: wlc, beads: 16, totalB: 450 }
flow: { type: shear, rate: 0.25 }
time: 120
observe: [birefringence]
tolerance: 0.1
