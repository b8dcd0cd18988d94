# A liquid crystal wags in shear; with --set flow.rate=4 it tumbles, and at 40 it aligns
model: { type: doi, U: 6.67 }
flow: { type: shear, rate: 10 }
time: periodic
distribution: true
