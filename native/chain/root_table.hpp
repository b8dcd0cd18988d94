// The root of a spring's implicit step, looked up in a table (Somasi et al., 2002, section 4.2).
#pragma once

#include "brownian/spring.hpp"

namespace rheokin {

// The root is concave in |R|, so a line between two entries stays within the spring's limit.
class RootTable {
 public:
  RootTable(const Spring& spring, double h)
      : spring_(spring), h_(h), spacing_(kReach * std::sqrt(spring.b()) / kIntervals) {
    for (std::size_t first = 0; first <= kIntervals; first += Wide::kLanes) {
      const auto right = gatherLanes<Wide>([&](std::size_t lane) { return spacing_ * (first + lane); });
      for (const double root : splitLanes(right * spring.contraction(right * right, h)))
        roots_.push_back(root);
    }
  }

  [[nodiscard]] Wide contraction(const Wide& right2) const {
    const Wide right = squareRoot(right2) + 1e-300;
    if (!isAtMost(right, kIntervals * spacing_)) return spring_.contraction(right2, h_);
    const auto places = splitLanes(right * (1 / spacing_));
    const auto root = gatherLanes<Wide>([&](std::size_t lane) {
      const auto below = static_cast<std::size_t>(places[lane]);
      return roots_[below] +
             (places[lane] - static_cast<double>(below)) * (roots_[below + 1] - roots_[below]);
    });
    return root / right;
  }

 private:
  static constexpr std::size_t kIntervals = 4096;
  // In units of the limit. Beyond it the root is computed.
  static constexpr double kReach = 2;

  const Spring& spring_;
  double h_;
  double spacing_;
  std::vector<double> roots_;
};

}  // namespace rheokin
