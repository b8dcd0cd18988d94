# The loop of Bao, Liu and Wang: plot N1 against the conformation's trace as springs stretch to a strain of 9, and relax
model: { type: fene, b: 50, dim: 2 }
flow:
  type: steps
  steps:
    - { flow: { type: planar, rate: 5 }, duration: 1.8 }
    - { flow: { type: rest }, duration: 8 }
method: { type: particles }
samples: 981
