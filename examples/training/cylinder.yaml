# rheokin train examples/training/cylinder.yaml --out cylinder.rkm
model: { type: fene, b: 10 }
flows:
  - flow: { type: cylinder, Wi: 0.6 }
