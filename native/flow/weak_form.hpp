// The momentum balance of balance.hpp on Taylor-Hood triangles: its residual, and its matrix.
#pragma once

#include "flow/balance.hpp"
#include "flow/cell_batch.hpp"
#include "linear/matrix.hpp"

namespace rheokin {

// The coefficients of a matrix.
struct Linearisation {
  double rate = 0;
  AlignedVector<Vector> lagViscosity;  // alpha, for each batch of cells
  NodeVectors carrier;                 // the velocity that carries momentum
};

class WeakForm {
 public:
  WeakForm(const Mesh& mesh, const CellBatches& batches, const Fluid& fluid);

  // One equation for each unknown of constraints.hpp. At a node whose velocity is given, what is left is the
  // force of the boundary on the fluid.
  Column residual(const Motion& motion, const Balance& balance, std::span<const Vector> lagViscosity,
                  const Job& job);
  // The residual's derivative in the free directions, with the carrier held fixed.
  [[nodiscard]] Sparse matrix(const Linearisation& linearisation, const Sparse& freeDirections,
                              const Job& job) const;

  // A value for each unknown, or each equation, of the cells in a batch.
  struct Local {
    SixVectors velocity;
    std::array<Six, 3> atCorners;
  };

 private:
  void addOutflowTraction(std::span<const double> stress, Column& residual) const;

  const Mesh& mesh_;
  const CellBatches& batches_;
  const Fluid& fluid_;
  AlignedVector<Local> localResiduals_;
};

}  // namespace rheokin
