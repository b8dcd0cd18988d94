# A chain of seven FENE springs on a line, as a sum of products (Ammar, Mokdad, Chinesta and Keunings, 2007). The exact stress is 473.695
model: { type: chain, spring: fene, beads: 8, totalB: 20, dim: 1 }
flow: { type: gradient, kappa: [[1.0583005244]] }
time: steady
method: { type: pgd }
