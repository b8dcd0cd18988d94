// When the iteration of an implicit step ends.
#pragma once

#include "core/settings.hpp"
#include "core/wide.hpp"

namespace rheokin {

// Settings: iterationTolerance and maxIterations. A bundle iterates until all of its paths have converged.
struct Iteration {
  explicit Iteration(const Settings& settings)
      : tolerance(settings.number("iterationTolerance", 1e-15, 1)),
        most(settings.count("maxIterations", 1, 1e6)) {}

  double tolerance;
  std::size_t most;

  // Both are sums of squares over the links.
  [[nodiscard]] bool isMet(const Wide& residual2, const Wide& size2) const {
    return isAtMost(residual2, tolerance * tolerance * size2);
  }

  [[noreturn]] void stall(const std::string& unknowns, double dt) const {
    std::ostringstream message;
    message.precision(3);
    message << "the iteration for " << unknowns << " did not converge in " << most << " rounds, in a step of "
            << dt;
    throw Failure(Failure::Kind::stalled, message.str());
  }
};

}  // namespace rheokin
