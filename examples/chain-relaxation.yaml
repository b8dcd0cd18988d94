# A stretched worm-like chain relaxes, and the tail gives its longest relaxation time
model: { type: chain, spring: wlc, beads: 6, totalB: 450 }
flow: { type: rest }
initial: { type: stretched, extension: 0.9 }
time: 40
observe: [birefringence, longestRelaxationTime]
tolerance: 0.05
