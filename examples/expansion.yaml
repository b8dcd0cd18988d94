# A Newtonian jet into a channel three times as wide
model: { type: newtonian }
flow: { type: expansion, ratio: 3, Re: 10 }
time: steady
