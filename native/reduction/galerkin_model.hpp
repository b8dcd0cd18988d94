// An operator's Galerkin projection on an orthonormal basis. Its states are (1, amplitudes), which makes the
// equation homogeneous.
#pragma once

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

inline Tensor gradientAt(const Drive& drive, double time) {
  return std::cos(drive.omega * time) * tensorFromRows(drive.kappa);
}

}  // namespace rheokin
