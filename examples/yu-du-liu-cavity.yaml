# The cavity of Yu, Du and Liu (2005), whose lid comes up to speed slowly
model: { type: fene-yu-du-liu, b: 100, dim: 2 }
flow:
  {
    type: cavity,
    lid: regularised,
    Re: 166.667,
    Wi: 0.1,
    solventFraction: 0.166667,
    modulus: 8.33333,
    ramp: 10,
  }
time: 50
tolerance: 0.01
