// The closed equation of Hookean and FENE-P dumbbells (Bird, Dotson and Johnson, 1980), as a System of
// the Extrapolator:
//
//   dC/dt = kappa C + C kappa^T - stress,    stress = C / (1 - tr C / b) - I.
//
// The unknowns are the six components of C less its value at rest, b / (b + dim) I.
#pragma once

#include "core/field.hpp"
#include "core/simd.hpp"

namespace rheokin {

class PeterlinSystem {
 public:
  using Lane = Vector;
  using Flow = Gradient<Vector>;

  // Settings: dim, and b, which is infinite for Hookean dumbbells.
  explicit PeterlinSystem(const Settings& settings)
      : dim_(settings.count("dim", 1, 3)),
        inverseB_(1 / settings.number("b", 1e-3, HUGE_VAL)),
        rest_(1 / (1 + static_cast<double>(dim_) * inverseB_)) {}

  void prepare(const Job& /*job*/) {}
  void checkGradients(std::span<const double> /*kappa*/) const {}

  [[nodiscard]] double inverseB() const { return inverseB_; }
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

  // Solves u + h stress(u) = right. Its trace is a quadratic equation, whose smaller root keeps tr C < b.
  void eulerStep(double h, double weight, const Vector* u, const Vector* term, Vector* out) const {
    for (std::size_t i = 0; i < kComponents; ++i) out[i] = u[i] + weight * term[i];
    const Vector rightTrace = out[0] + out[1] + out[2];
    const Vector linear = rest_ + h / rest_ + inverseB_ * rightTrace;
    const Vector root = xsimd::sqrt(linear * linear - 4 * rest_ * inverseB_ * rightTrace);
    const Vector trace = 2 * rest_ * rightTrace / (linear + root);
    const Vector slack = rest_ - inverseB_ * trace;  // 1 - tr C / b
    const Vector scale = 1.0 / (slack + h);
    for (std::size_t i = 0; i < kComponents; ++i) {
      out[i] = scale * (slack * out[i] - (i < dim_ ? h * inverseB_ : 0) * trace);
    }
  }

  // stress = (u + (tr u / b) I) / (1 - tr C / b), which has no cancellation in weak flow.
  [[nodiscard]] Observation<Vector> observe(const Vector* u) const {
    const Vector relativeTrace = inverseB_ * (u[0] + u[1] + u[2]);
    const Vector stiffness = 1.0 / (rest_ - relativeTrace);
    Observation<Vector> observation;
    for (std::size_t i = 0; i < kComponents; ++i) {
      observation[i] = stiffness * (i < dim_ ? u[i] + relativeTrace : u[i]);
      observation[kComponents + i] = i < dim_ ? u[i] + rest_ : u[i];
    }
    return observation;
  }

  // Hookean dumbbells can stretch without bound. They are stopped well before they overflow.
  [[nodiscard]] bool isPhysical(const Observation<Vector>& observation) const {
    const Vector trace =
        observation[kComponents] + observation[kComponents + 1] + observation[kComponents + 2];
    return largestLane(trace) < std::min(1e140, 1 / inverseB_);
  }

  // The components xx, yy, zz and xy, which are all that a planar flow excites.
  using Planar = std::array<Vector, 4>;

  // The symmetric square root of stress + I (Balci, Thomases, Renardy and Doering, 2011). The square of any
  // symmetric tensor is positive, and gives a conformation whose trace is below b.
  [[nodiscard]] Planar toRoot(const Planar& u) const {
    const std::array<Vector, kComponents> state = {u[0], u[1], u[2], u[3], Vector(0.0), Vector(0.0)};
    const Observation<Vector> stress = observe(state.data());
    const Vector xx = stress[0] + 1.0;
    const Vector yy = stress[1] + 1.0;
    const Vector determinant = xsimd::sqrt(larger(xx * yy - stress[3] * stress[3], Vector(0.0)));
    const Vector scale = 1.0 / xsimd::sqrt(xx + yy + 2.0 * determinant);
    return {scale * (xx + determinant), scale * (yy + determinant),
            xsimd::sqrt(larger(stress[2] + 1.0, Vector(0.0))), scale * stress[3]};
  }

  [[nodiscard]] Planar fromRoot(const Planar& root) const {
    const Vector shear = root[3] * root[3];
    Planar square = {root[0] * root[0] + shear, root[1] * root[1] + shear, root[2] * root[2],
                     root[3] * (root[0] + root[1])};
    if (dim_ < 3) square[2] = Vector(0.0);
    const Vector slack = 1.0 / (1.0 + inverseB_ * (square[0] + square[1] + square[2]));
    return {slack * square[0] - rest_, slack * square[1] - rest_, slack * square[2] - (dim_ < 3 ? 0 : rest_),
            slack * square[3]};
  }

 private:
  std::size_t dim_;
  double inverseB_;
  double rest_;
};

}  // namespace rheokin
