# After Experiment 4 of Mizerová and She (2018): springs that stiffen, in a cavity. Here their centres diffuse too
model: { type: peterlin, springExponent: 2, noiseExponent: 2, dim: 2 }
flow:
  {
    type: cavity,
    lid: regularised,
    Re: 1,
    Wi: 0.125,
    solventFraction: 0.59,
    modulus: 1,
    polymerDiffusivity: 0.01,
  }
time: 2
tolerance: 0.01
