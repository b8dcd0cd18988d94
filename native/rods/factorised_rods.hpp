// Rods of one point whose steps can take the flow implicitly too. Only the mean field is then explicit, and a
// step may last for many units of strain.
#pragma once

#include <deque>
#include <memory>

#include "rods/harmonic_rods.hpp"

namespace rheokin {

class FactorisedRods : public HarmonicRods<double> {
 public:
  using HarmonicRods::HarmonicRods;

  // The solver of 1/h - J for one step and one diffusivity.
  struct Factors {
    double h;
    double diffusivity;
    std::shared_ptr<const BlockTridiagonalSystem> system;
    ShiftedSolver solver;
  };
  struct Relaxation {
    double ofDiffusion;
    std::shared_ptr<Factors> factors;  // if the flow is implicit
    const Job& job;
  };

  // From now on the steps take this drift implicitly, or none.
  void setImplicitDrift(const std::optional<Tensor>& drift);
  [[nodiscard]] Relaxation relaxation(double h, const Flow& flow, const double* u, const Job& job) const;
  void eulerStep(const Relaxation& relaxation, double h, const double* u, const double* term,
                 double* out) const;

 private:
  std::optional<Tensor> drift_;
  mutable std::deque<std::shared_ptr<Factors>> recent_;
};

}  // namespace rheokin
