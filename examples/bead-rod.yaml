# A Kramers chain of five beads unravels in uniaxial extension
model: { type: bead-rod, beads: 5 }
flow: { type: uniaxial, rate: 5 }
time: 1
observe: [gyrationRadius2, bondAngleCos2]
tolerance: 0.1
