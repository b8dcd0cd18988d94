// The stream function psi, for which u = d psi / dy and v = -d psi / dx.
//
// Along the boundary it is the running sum of the flux, so it is exactly constant on a wall. Inside, and for
// the level of each hole, it is the quadratic whose curl is nearest to the velocity. It is zero at the lowest
// corner.
#pragma once

#include "flow/cell_batch.hpp"
#include "linear/sparse_solver.hpp"

namespace rheokin {

class StreamFunction {
 public:
  StreamFunction(const Mesh& mesh, const CellBatches& batches, const Job& job);

  [[nodiscard]] Column of(const NodeVectors& velocity, const Job& job);
  // Its least and its greatest value, which may lie between the nodes.
  [[nodiscard]] std::array<double, 2> range(const Column& psi) const;

 private:
  const Mesh& mesh_;
  const CellBatches& batches_;
  std::vector<std::vector<std::size_t>> loops_;  // of sides, with the outer one first
  Sparse laplacian_;
  Sparse freeValues_;
  SparseSolver solver_;
};

}  // namespace rheokin
