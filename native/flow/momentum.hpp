// Solves the momentum balance by correcting a guess with one factored matrix.
//
// The matrix is factored once. Only if the stress outgrows its lag viscosity, or inertia is strong and the
// velocity has moved far from the one in the matrix, is it factored again.
#pragma once

#include "flow/weak_form.hpp"
#include "linear/sparse_solver.hpp"

namespace rheokin {

class Momentum {
 public:
  Momentum(const Mesh& mesh, const CellBatches& batches, const Fluid& fluid);

  // The guess must meet the boundary conditions. Its convection is corrected only to first order, so a
  // steady flow with inertia needs repeated calls.
  void correct(Motion& guess, const Balance& balance, const Job& job);
  // At each node, the force of the boundary on the fluid.
  NodeVectors reactions(const Motion& motion, const Balance& balance, const Job& job);

  void keepState(Archive& archive, const Job& job);
  [[nodiscard]] int factorisations() const { return factorisations_; }

 private:
  void factor(const Job& job);
  [[nodiscard]] AlignedVector<Vector> lagViscosities(const Balance& balance, double margin) const;
  [[nodiscard]] bool isLagTooWeak(const Balance& balance) const;
  [[nodiscard]] bool isCarrierTooOld(const NodeVectors& velocity, double rate) const;

  const CellBatches& batches_;
  const Fluid& fluid_;
  double width_;  // of the mesh
  WeakForm form_;
  Sparse freeDirections_;
  Column pressureWeights_;  // of its mean, where no outflow sets its level; otherwise zero
  Column isCorner_;
  Linearisation factored_;
  SparseSolver solver_;
  int factorisations_ = 0;
};

}  // namespace rheokin
