// How a trained model notices a flow that it was not trained on.
#pragma once

#include <atomic>

#include "core/settings.hpp"

namespace rheokin {

// Settings: mostResidual. Threads share one.
class ResidualWatch {
 public:
  explicit ResidualWatch(const Settings& settings) : most_(settings.number("mostResidual", 0, HUGE_VAL)) {}

  [[nodiscard]] double worst() const { return worst_; }

  void check(double residual) const {
    for (double worst = worst_; residual > worst;) worst_.compare_exchange_weak(worst, residual);
    if (residual > most_)
      throw Failure(Failure::Kind::tooCostly,
                    "the residual shows that the flow is outside the range that the reduced model was trained on");
  }

 private:
  double most_;
  mutable std::atomic<double> worst_ = 0;
};

}  // namespace rheokin
