// The FENE closure of Yu, Du and Liu (2005), for a density (1 - Q² / b)^(p/2) (1 + A : QQ) with traceless A.
// In d dimensions, with M = tr C:
//
//   p = d b / M - d - 2,    stress = (1 + (d + 4) / p) (C - M I / d) + (b / p - 1) I.
#pragma once

#include "closure/conformation_system.hpp"

namespace rheokin {

class YuDuLiuSystem : public ConformationSystem {
 public:
  // Settings: dim, b, and ansatz. In two dimensions that may leave out the xy part of A, or its diagonal.
  explicit YuDuLiuSystem(const Settings& settings)
      : YuDuLiuSystem(settings.count("dim", 2, 3), settings.number("b", 1e-3, 1e12)) {
    const std::size_t ansatz = settings.choice("ansatz", {"full", "no-shear", "no-normal"});
    hasShear_ = ansatz != 1;
    hasNormal_ = ansatz != 2;
    require(ansatz == 0 || dim() == 2, "a reduced ansatz has two dimensions");
  }

  // stress = stiffness × (C - M I / d) + pressure × I.
  template <class Real>
  struct Response {
    Real stiffness;
    Real pressure;
  };

  // The most that M can exceed its value at rest by. There p is 0.
  [[nodiscard]] double mostExcess() const { return roomAtRest_ / (d_ + 2); }

  template <class Real>
  [[nodiscard]] Response<Real> responseAt(const Real& excess) const {
    const Real inverseRoom = 1.0 / (roomAtRest_ - (d_ + 2) * excess);  // 1 / (p M)
    return {1.0 + (d_ + 4) * (d_ * rest() + excess) * inverseRoom, (b_ + d_ + 2) * excess * inverseRoom};
  }

  // Removes from a rate of C what the ansatz cannot follow.
  template <class Real>
  void project(Real* rate) const {
    if (!hasShear_) rate[3] = Real(0.0);
    if (!hasNormal_) rate[0] = rate[1] = 0.5 * (rate[0] + rate[1]);
  }

  void flowTerm(const Flow& kappa, const Vector* u, Vector* out, const Vector* upcoming) const {
    ConformationSystem::flowTerm(kappa, u, out, upcoming);
    project(out);
  }

  // Solves u + h stress(u) = right. Its trace is a quadratic equation, whose smaller root keeps p above 0.
  void eulerStep(double h, double weight, const Vector* u, const Vector* term, Vector* out) const {
    for (std::size_t i = 0; i < kComponents; ++i) out[i] = u[i] + weight * term[i];
    const Vector rightTrace = out[0] + out[1] + out[2];
    const Vector excess = traceAfter(rightTrace, h / rest());
    const Vector scale = 1.0 / (1.0 + h * responseAt(excess).stiffness);
    for (std::size_t i = 0; i < kComponents; ++i)
      out[i] = i < dim() ? scale * (out[i] - rightTrace / d_) + excess / d_ : scale * out[i];
  }

  template <class Real>
  [[nodiscard]] Observation<Real> observe(const Real* u, const Real& excess) const {
    const auto [stiffness, pressure] = responseAt(excess);
    const Real mean = (u[0] + u[1] + u[2]) / d_;
    Observation<Real> observation;
    for (std::size_t i = 0; i < kComponents; ++i) {
      observation[i] = i < dim() ? stiffness * (u[i] - mean) + pressure : stiffness * u[i];
      observation[kComponents + i] = i < dim() ? u[i] + rest() : u[i];
    }
    return observation;
  }

  [[nodiscard]] Observation<Vector> observe(const Vector* u) const { return observe(u, u[0] + u[1] + u[2]); }

 private:
  YuDuLiuSystem(std::size_t dimensions, double b)
      : YuDuLiuSystem(dimensions, static_cast<double>(dimensions), b) {}
  YuDuLiuSystem(std::size_t dimensions, double d, double b)
      : ConformationSystem(dimensions, b / (b + d + 2), (d + 2) / (d * b), b / (b + d + 2)),
        d_(d),
        b_(b),
        roomAtRest_(b * d * rest()) {}

  double d_;
  double b_;
  double roomAtRest_;  // p M
  bool hasShear_ = true;
  bool hasNormal_ = true;
};

}  // namespace rheokin
