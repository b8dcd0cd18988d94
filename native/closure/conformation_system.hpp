// What the closed equations of dumbbells share, as Systems of the Extrapolator:
//
//   dC/dt = kappa C + C kappa^T - stress(C),    tr C < limit.
//
// The unknowns are the six components of C less its value at rest.
#pragma once

#include "core/symmetric.hpp"

namespace rheokin {

class ConformationSystem {
 public:
  using Lane = Vector;
  using Flow = Gradient<Vector>;

  // At rest C is `rest` × I, and 1 - tr C / limit is `slackAtRest`.
  ConformationSystem(std::size_t dim, double rest, double inverseLimit, double slackAtRest)
      : dim_(dim), rest_(rest), inverseLimit_(inverseLimit), slackAtRest_(slackAtRest) {}

  void prepare(const Job& /*job*/) {}
  void checkGradients(std::span<const double> /*kappa*/) const {}

  [[nodiscard]] std::size_t dim() const { return dim_; }
  [[nodiscard]] double rest() const { return rest_; }
  [[nodiscard]] double inverseLimit() const { return inverseLimit_; }
  [[nodiscard]] static std::size_t rows() { return kComponents; }
  [[nodiscard]] static std::size_t observedRows() { return kComponents; }
  [[nodiscard]] static Flow flow(const Gradient<Vector>& kappa) { return kappa; }
  [[nodiscard]] static double relaxation(double h, const Job& /*job*/) { return h; }

  void flowTerm(const Flow& kappa, const Vector* u, Vector* out, const Vector* /*upcoming*/) const {
    const std::array<std::array<Vector, 3>, 3> deviation = {
        {{u[0], u[3], u[4]}, {u[3], u[1], u[5]}, {u[4], u[5], u[2]}}};
    for (std::size_t component = 0; component < kComponents; ++component) {
      const std::size_t i = kRowOf[component];
      const std::size_t j = kColumnOf[component];
      Vector sum = rest_ * (kappa[3 * i + j] + kappa[3 * j + i]);
      for (std::size_t k = 0; k < 3; ++k) {
        sum += kappa[3 * i + k] * deviation[k][j] + kappa[3 * j + k] * deviation[k][i];
      }
      out[component] = sum;
    }
  }

  // Hookean dumbbells can stretch without bound. They are stopped well before they overflow.
  [[nodiscard]] bool isPhysical(const Observation<Vector>& observation) const {
    const Vector trace =
        observation[kComponents] + observation[kComponents + 1] + observation[kComponents + 2];
    return largestLane(trace) < std::min(1e140, 1 / inverseLimit_);
  }

  // The components xx, yy, zz and xy, which are all that a planar flow excites.
  using Planar = std::array<Vector, 4>;

  // The symmetric square root of C / (1 - tr C / limit) (Balci, Thomases, Renardy and Doering, 2011). The
  // square of any symmetric tensor is positive, and gives a conformation whose trace is below the limit.
  [[nodiscard]] Planar toRoot(const Planar& u) const {
    const Vector stiffness = 1.0 / (slackAtRest_ - inverseLimit_ * (u[0] + u[1] + u[2]));
    const Vector xx = stiffness * (u[0] + rest_);
    const Vector yy = stiffness * (u[1] + rest_);
    const Vector xy = stiffness * u[3];
    const Vector determinant = xsimd::sqrt(larger(xx * yy - xy * xy, Vector(0.0)));
    const Vector scale = 1.0 / xsimd::sqrt(xx + yy + 2.0 * determinant);
    return {scale * (xx + determinant), scale * (yy + determinant),
            xsimd::sqrt(larger(stiffness * (u[2] + rest_), Vector(0.0))), scale * xy};
  }

  [[nodiscard]] Planar fromRoot(const Planar& root) const {
    const Vector shear = root[3] * root[3];
    Planar square = {root[0] * root[0] + shear, root[1] * root[1] + shear, root[2] * root[2],
                     root[3] * (root[0] + root[1])};
    if (dim_ < 3) square[2] = Vector(0.0);
    const Vector slack = 1.0 / (1.0 + inverseLimit_ * (square[0] + square[1] + square[2]));
    return {slack * square[0] - rest_, slack * square[1] - rest_, slack * square[2] - (dim_ < 3 ? 0 : rest_),
            slack * square[3]};
  }

 protected:
  // The t below the limit for which t + damping × t / (1 - tr C / limit) = right, where t is the trace of u.
  // The discriminant is written as a sum, since the usual difference would lose every digit near the limit.
  [[nodiscard]] Vector traceAfter(const Vector& right, double damping) const {
    const Vector reach = inverseLimit_ * right + damping;
    const Vector root =
        xsimd::sqrt((reach - slackAtRest_) * (reach - slackAtRest_) + 4 * damping * slackAtRest_);
    return 2 * slackAtRest_ * right / (slackAtRest_ + reach + root);
  }

 private:
  std::size_t dim_;
  double rest_;
  double inverseLimit_;
  double slackAtRest_;
};

}  // namespace rheokin
