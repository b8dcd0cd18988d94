// The model of Mead, Larson and Doi (1998), as in Lozinski et al. (2003), equations 12 to 15. With the
// stretch L:
//
//   dL/dt = L (kappa : A - k),    k = 2 T (L - 1) / (L + 1),    f = L².
//
// Segments are lost, and born isotropic, at the rate 1 / L² + k / L. Each function takes the excess L - 1.
#pragma once

#include "linear/small_newton.hpp"

namespace rheokin {

struct StretchLaw {
  double tauRatio;

  template <class Lane>
  [[nodiscard]] Lane retraction(const Lane& excess) const {
    return 2 * tauRatio * excess / (2.0 + excess);
  }
  template <class Lane>
  [[nodiscard]] Lane renewal(const Lane& excess) const {
    return (1.0 / (1.0 + excess) + retraction(excess)) / (1.0 + excess);
  }
  // L dk/dL.
  template <class Lane>
  [[nodiscard]] Lane stiffness(const Lane& excess) const {
    return 4 * tauRatio * (1.0 + excess) / ((2.0 + excess) * (2.0 + excess));
  }
  // f - 1.
  template <class Lane>
  [[nodiscard]] static Lane tension(const Lane& excess) {
    return excess * (2.0 + excess);
  }

  // The steady excess, a small step from the last that was tried. The search is in k / 2T, which is below 1
  // at any stretch. `pullAt` gives the steady kappa : A at an excess, which is at most `mostPull`.
  [[nodiscard]] double steadyExcess(const std::function<double(double)>& pullAt, double mostPull,
                                    double tolerance) const {
    const double most = std::min(1.0, mostPull / (2 * tauRatio));
    const auto excessAt = [](double share) { return 2 * share / (1 - share); };
    const auto imbalance = [&](double share) {
      return share - std::max(0.0, pullAt(excessAt(share))) / (2 * tauRatio);
    };
    const Root root = risingRoot(imbalance, most / 4, most, tolerance);
    return excessAt(std::clamp(root.unknowns(0) + root.lastStep(0), 0.0, most));
  }
};

}  // namespace rheokin
