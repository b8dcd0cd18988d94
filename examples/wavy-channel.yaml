# A mesh from gmsh: FENE-P driven along a periodic wavy channel. Run it by its path, beside its mesh
model: { type: fene-p, b: 50 }
flow:
  type: mesh
  file: wavy-channel.msh
  boundaries:
    wall: wall
    axis: symmetry
    left: { type: periodic, with: right }
  force: [3, 0]
  Wi: 0.5
  solventFraction: 0.5
time: steady
