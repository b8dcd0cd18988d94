// The uniform model of Öttinger (1999), as in Lozinski et al. (2003). Time is in tau_d. With the stretch L,
// its limit M, and T = tau_d / tau_s:
//
//   dL/dt = L (kappa : A - r),    r = T e / L²,    e = f - 1 = (L² - 1) / (1 - L² / M²),
//   dpsi/dt = Flow(psi) + D Lap psi + psi_ss / pi² - r (s - 1/2) psi_s,    D = (delta1 + delta2 max(r, 0))
//   / 6.
//
// The unknown is the tension e, since no value of it can pass the limit.
#pragma once

#include "core/settings.hpp"
#include "core/simd.hpp"

namespace rheokin {

// Settings: tauRatio (T), lambdaMax (M), and delta1 and delta2, where -1 stands for 1 / L.
struct OttingerLaw {
  explicit OttingerLaw(const Settings& settings)
      : tauRatio(settings.number("tauRatio", 0, 1e9)),
        inverseLimit(std::pow(settings.number("lambdaMax", 1.001, 1e9), -2)),
        delta1(settings.number("delta1", -1, 1e3)),
        delta2(settings.number("delta2", -1, 1e3)) {}

  template <class Lane>
  [[nodiscard]] Lane squaredStretch(const Lane& tension) const {
    return larger((1.0 + tension) / (1.0 + inverseLimit * tension), Lane(1e-12));
  }

  template <class Lane>
  [[nodiscard]] Lane retraction(const Lane& tension) const {
    return tauRatio * tension / squaredStretch(tension);
  }

  template <class Lane>
  [[nodiscard]] Lane diffusivity(const Lane& tension) const {
    const Lane inverseStretch = 1.0 / squareRoot(squaredStretch(tension));
    const auto delta = [&](double given) { return given < 0 ? inverseStretch : Lane(given); };
    return (delta(delta1) + delta(delta2) * larger(retraction(tension), Lane(0.0))) / 6.0;
  }

  // de/dt = stiffening × (L² kappa : A - T e).
  template <class Lane>
  [[nodiscard]] Lane stiffening(const Lane& tension) const {
    const Lane factor = 1.0 + inverseLimit * tension;
    return 2 / (1 - inverseLimit) * factor * factor;
  }

  // The tension at which retraction balances a given kappa : A. It is the positive root of a quadratic.
  [[nodiscard]] double balancing(double pull) const {
    const double excess = tauRatio - pull;
    const double root = std::sqrt(excess * excess + 4 * tauRatio * inverseLimit * pull);
    return excess > 0 ? 2 * pull / (excess + root) : (root - excess) / (2 * tauRatio * inverseLimit);
  }

  double tauRatio;
  double inverseLimit;  // 1 / M²
  double delta1;
  double delta2;
};

}  // namespace rheokin
