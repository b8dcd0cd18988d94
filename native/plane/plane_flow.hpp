// An incompressible flow in the plane, coupled to any material field.
//
// A step predicts the velocity by extrapolation, advances the material under it, and then solves the
// momentum balance by the second-order backward difference. On the way to a steady state the balance has no
// time derivative, and the material takes the same steps.
#pragma once

#include <optional>

#include "flow/momentum.hpp"
#include "plane/polymer.hpp"
#include "stepping/anderson.hpp"

namespace rheokin {

// Settings: those of Mesh, Fluid and Polymer, and
//   dt, steady
//   isIterated     for a steady state: the material takes the latest velocity as it is, with no prediction
//   subdomains     empty, or those of NetworkMomentum, which then takes the place of the elements
//   wallVelocity   u and v at each node, which are zero except on moving walls
//   ramp           the time in which the walls come evenly up to that from rest, or 0
//   initialVelocity  u and v at each node, or empty for a fluid at rest. It must have the walls' velocity.
class PlaneFlow {
 public:
  // `field` is null if there is no polymer.
  PlaneFlow(const Settings& settings, Field* field, Job& job);
  PlaneFlow(const PlaneFlow&) = delete;
  PlaneFlow& operator=(const PlaneFlow&) = delete;

  // The first call also sets the walls and the inflows going.
  // The call has: steps; force, the body force at each node; and damping, as Polymer takes it.
  void advance(const Settings& call, Job& job);
  // For a flow that is not iterated, and whose field is resumable.
  void keepState(Archive& archive, Job& job);

  [[nodiscard]] const Mesh& mesh() const { return mesh_; }
  [[nodiscard]] const CellBatches& batches() const { return batches_; }
  [[nodiscard]] const Fluid& fluid() const { return fluid_; }
  [[nodiscard]] const Motion& motion() const { return motion_; }
  // Tensors × points × components, or nothing with no polymer.
  [[nodiscard]] std::span<const double> tensors() const;
  NodeVectors reactions(const Job& job) { return momentum_.reactions(motion_, balance_, job); }

  // The number of factorisations, and the seconds of the material, the transport and the
  // flow.
  [[nodiscard]] std::vector<double> effort() const;

 private:
  [[nodiscard]] double wallShareAfter(double steps) const;
  void start(Job& job);
  void solveAtStart(const NodeVectors& guess, Job& job);
  void step(Job& job);
  void takePolymerStress();
  void solveBalance(NodeVectors guess, Job& job);
  [[noreturn]] void explain(const Failure& failure) const;

  Mesh mesh_;
  CellBatches batches_;
  Fluid fluid_;
  double dt_;
  bool isSteady_;
  bool isIterated_;
  double ramp_;
  Momentum momentum_;
  std::optional<NetworkMomentum> networks_;
  std::optional<Anderson> acceleration_;  // where the stress is a function of the velocity alone
  std::vector<Inlet> inlets_;
  std::optional<Polymer> polymer_;
  NodeVectors firstGuess_;  // which has the velocity of the walls

  Motion motion_;
  NodeVectors earlierVelocity_;  // a step ago
  Balance balance_;
  bool isDamped_ = false;
  double followed_ = 1;  // the share of the latest velocity in the balance's old one
  bool hasStarted_ = false;
  double stepsTaken_ = 0;
  Stopwatch solving_;
};

}  // namespace rheokin
