// The material of a plane flow: a field at the points of the mesh, which is strained and carried in turn.
//
// Strang's splitting carries for half a step, strains for a step, and carries for another half. Here the
// halves of consecutive steps are joined, so the field's state is half a step of transport ahead, and its
// tensors at the end of a step are a mean of those before and after the transport.
#pragma once

#include "core/stopwatch.hpp"
#include "flow/diffusion.hpp"
#include "flow/inlet.hpp"
#include "flow/transport.hpp"
#include "meshless/network_momentum.hpp"

namespace rheokin {

// Settings: transport, which is dg, semi-lagrangian, or none to leave each point to itself;
// transportTolerance; polymerDiffusivity, which acts for half a step on each side of the transport; and
// startRates, which is empty, or for each cell the shear rate under which its material has settled before the
// start. It does so in rounds from startDuration up, in its own time, to within startTolerance. A
// SelfCarriedField has its own transport.
class Polymer {
 public:
  Polymer(const Settings& settings, Field& field, const Mesh& mesh, const CellBatches& batches,
          const Fluid& fluid, double dt, Job& job);

  // Takes the velocities in the middle and at the end of the step, and the one that a viscous stress answers.
  void advance(const NodeVectors& middle, const NodeVectors& end, const NodeVectors& observed,
               std::span<const Inlet> inlets, Job& job);

  // Takes the stress of the present state under this velocity.
  void observeUnder(const NodeVectors& velocity, std::span<const Inlet> inlets, Job& job);

  // Adds to the step's viscosity up to `damping` times the polymer's own, most where it is stretched.
  void setDamping(double damping) { damping_ = damping; }

  // The gradients in the cells are then the latest of these networks, whatever velocity is given.
  void takeGradientsFrom(const NetworkMomentum& networks) { networks_ = &networks; }

  void keepState(Archive& archive, Job& job) {
    field_.archive(archive, job);
    archive.keep(carried_.values, stepViscosity_);
  }

  // Tensors × points × components.
  [[nodiscard]] std::span<const double> tensors() const { return carried_.values; }
  [[nodiscard]] std::span<const double> stress() const {
    return tensors().first(field_.points() * kComponents);
  }
  [[nodiscard]] std::span<const double> stepViscosity() const { return stepViscosity_; }

  Stopwatch straining;
  Stopwatch carrying;

 private:
  void writeGradients(const NodeVectors& velocity, std::span<const Inlet> inlets, std::vector<double>& kappa,
                      const Job& job) const;
  void writeElementGradients(const NodeVectors& velocity, std::vector<double>& kappa, const Job& job) const;
  void shearBeforehand(const Settings& settings, Job& job);
  void checkStrain() const;
  void strain(Job& job);
  void carry(const NodeVectors& velocity, Job& job);
  void averageOverTransport();
  void estimateStepViscosity();

  Field& field_;
  const CellBatches& batches_;
  const Fluid& fluid_;
  double dt_;
  double damping_ = 0;
  const NetworkMomentum* networks_ = nullptr;
  std::unique_ptr<Transport> transport_;
  std::optional<MaterialDiffusion> diffusion_;
  Drive drive_;
  Report strained_;
  Report carried_;
  std::vector<double> stepViscosity_;
};

}  // namespace rheokin
