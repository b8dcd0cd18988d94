# FENE-P in the contraction of Wapperom, Keunings and Legat (2000): a lip vortex grows and takes over
model: { type: fene-p, b: 10 }
flow: { type: contraction, Re: 1.07, Wi: 4.6, solventFraction: 0.0714, upstream: 20, downstream: 40 }
time: 30
tolerance: 0.03
