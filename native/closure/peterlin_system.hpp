// The closed equation of Hookean and FENE-P dumbbells (Bird, Dotson and Johnson, 1980):
//
//   stress = C / (1 - tr C / b) - I.
#pragma once

#include "closure/conformation_system.hpp"

namespace rheokin {

class PeterlinSystem : public ConformationSystem {
 public:
  // Settings: dim, and b, which is infinite for Hookean dumbbells.
  explicit PeterlinSystem(const Settings& settings)
      : PeterlinSystem(settings.count("dim", 1, 3), 1 / settings.number("b", 1e-3, HUGE_VAL)) {}

  // Solves u + h stress(u) = right. Its trace is a quadratic equation, whose smaller root keeps tr C < b.
  void eulerStep(double h, double weight, const Vector* u, const Vector* term, Vector* out) const {
    for (std::size_t i = 0; i < kComponents; ++i) out[i] = u[i] + weight * term[i];
    const Vector rightTrace = out[0] + out[1] + out[2];
    const Vector trace = traceAfter(rightTrace, h / rest());
    const Vector slack = rest() - inverseLimit() * trace;  // 1 - tr C / b
    const Vector scale = 1.0 / (slack + h);
    for (std::size_t i = 0; i < kComponents; ++i) {
      out[i] = scale * (slack * out[i] - (i < dim() ? h * inverseLimit() : 0) * trace);
    }
  }

  // stress = (u + (tr u / b) I) / (1 - tr C / b), which has no cancellation in weak flow.
  [[nodiscard]] Observation<Vector> observe(const Vector* u) const {
    const Vector relativeTrace = inverseLimit() * (u[0] + u[1] + u[2]);
    const Vector stiffness = 1.0 / (rest() - relativeTrace);
    Observation<Vector> observation;
    for (std::size_t i = 0; i < kComponents; ++i) {
      observation[i] = stiffness * (i < dim() ? u[i] + relativeTrace : u[i]);
      observation[kComponents + i] = i < dim() ? u[i] + rest() : u[i];
    }
    return observation;
  }

 private:
  PeterlinSystem(std::size_t dimensions, double inverseB)
      : ConformationSystem(dimensions, restOf(dimensions, inverseB), inverseB, restOf(dimensions, inverseB)) {
  }

  static double restOf(std::size_t dimensions, double inverseB) {
    return 1 / (1 + static_cast<double>(dimensions) * inverseB);
  }
};

}  // namespace rheokin
