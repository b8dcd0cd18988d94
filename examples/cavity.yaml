# The lid-driven cavity at Re = 400, with the profile that Ghia, Ghia and Shin (1982) tabulate
model: { type: newtonian }
flow: { type: cavity, Re: 400 }
time: steady
lines:
  middle: { from: [0.5, 0], to: [0.5, 1] }
