// The diffusion of the molecules' centres of mass, which acts on every row of a density alike. Nothing
// diffuses through a boundary.
#pragma once

#include "core/field.hpp"
#include "flow/cell_batch.hpp"

namespace rheokin {

class MaterialDiffusion {
 public:
  // `spread` is the diffusivity times the length of a step.
  MaterialDiffusion(const Mesh& mesh, const CellBatches& batches, double spread, const Job& job);

  // The field must ship its state as it is.
  void step(Field& field, const Job& job);

 private:
  Column areas_;  // of the points
  SparseSolver solver_;
  AlignedVector<Vector> cargo_;
};

}  // namespace rheokin
