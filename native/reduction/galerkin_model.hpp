// An operator's Galerkin projection on an orthonormal basis. Its states are (1, amplitudes), which makes the
// equation homogeneous.
#pragma once

#include <numbers>

#include "reduction/affine_operator.hpp"

namespace rheokin {

class GalerkinModel {
 public:
  GalerkinModel(const AffineOperator& whole, Dense basis);

  [[nodiscard]] const Dense& basis() const { return basis_; }
  [[nodiscard]] Index size() const { return basis_.cols(); }
  [[nodiscard]] Column project(const Column& unknowns) const;
  [[nodiscard]] Column expand(const Column& state) const { return basis_ * state.tail(size()); }
  [[nodiscard]] Column observe(const Tensor& kappa, const Column& state) const;
  // The part of the rate that lies outside the basis.
  [[nodiscard]] Column residual(const Tensor& kappa, const Column& state) const;

  // The matrix that takes a state through a step of the drive. It is exact for a constant gradient.
  [[nodiscard]] Dense propagator(const Drive& drive, double from, double step) const;
  [[nodiscard]] Column steadyState(const Tensor& kappa) const;

 private:
  const AffineLaw* law_;
  Dense basis_;
  std::vector<Dense> rates_;
  std::vector<Dense> outputs_;
  std::vector<Dense> residuals_;
};

// The diffusivity of fibres has a kink wherever the flow reverses, so a step should end there.
inline double endOfSmoothFlow(const AffineLaw& law, const Drive& drive, double time) {
  if (drive.omega == 0 || law.constants().interaction == 0) return drive.duration;
  const double halfPeriod = std::numbers::pi / drive.omega;
  const double reversal = (std::floor(time / halfPeriod + 0.5 + 1e-9) + 0.5) * halfPeriod;
  return reversal < drive.duration * (1 - 1e-9) ? reversal : drive.duration;
}

inline Tensor gradientAt(const Drive& drive, double time) {
  return std::cos(drive.omega * time) * tensorFromRows(drive.kappa);
}

}  // namespace rheokin
