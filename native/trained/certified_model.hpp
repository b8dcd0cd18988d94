// Backward Euler steps of a reduced basis for rods, with a rigorous bound on their distance from the same
// steps of all the harmonics (Knezevic, 2011). With the dual norm eps of the residual in the H1 seminorm,
//
//   d_k² = (d_(k-1)² + dt eps² / D) / (1 + dt sigma),    sigma = min (D |w|_H1² - 2 w · B w) / |w|²,
//
// bounds the squared L2 error. Here B is the flow's part of the operator.
#pragma once

#include "trained/reduced_model.hpp"

namespace rheokin {

// The basis is orthonormal.
ReducedModel certifiedModel(const AffineOperator& whole, const Dense& basis, const Dense& stability);
// Knots of a lower bound on sigma / D, by the size of the strain over D. The last row is (0, slope beyond).
Dense stabilityTable(const AffineOperator& whole, double mostStrain, const Job& job);

// For as many points as a vector has lanes. A state is the amplitudes, and then d², which a model
// with no tables leaves alone.
class CertifiedStepper {
 public:
  explicit CertifiedStepper(const ReducedModel& model);

  void setGradient(const Gradient<Vector>& kappa);
  // The lower bound on sigma under that gradient.
  [[nodiscard]] const Vector& stability() const { return stability_; }
  // The diffusivity and the size of that gradient.
  [[nodiscard]] const Vector& rate() const { return rate_; }
  // Returns the residual.
  Vector step(double dt, Vector* state);
  [[nodiscard]] Observation<Vector> observe(const Vector* state) const;
  // On any component of the stress.
  [[nodiscard]] Vector stressBound(const Vector* state) const;

 private:
  void factor(double dt);
  [[nodiscard]] Vector squaredResidual(double dt, const Vector* state);

  const ReducedModel& model_;
  Index size_;
  AlignedVector<Vector> factors_;
  Vector stability_ = 0;
  Vector rate_ = 0;
  double factoredStep_ = 0;
  AlignedVector<Vector> matrix_;  // by rows
  AlignedVector<Vector> earlier_;
  AlignedVector<Vector> parts_;
};

}  // namespace rheokin
