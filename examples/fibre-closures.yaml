# Fibres in steady shear have orientation.xx 0.7271, where the IBOF closure gives 0.777
#
# To see what a closure gives, add one of these:
#   --set method.type=closure --set method.closure=bingham     (or natural, hybrid, quadratic, linear)
model: { type: fibre, interaction: 0.01 }
flow: { type: shear, rate: 1 }
time: steady
distribution: true
