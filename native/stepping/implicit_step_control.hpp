// The choice of step for a method in which each new step length costs a factorisation.
#pragma once

#include <algorithm>
#include <cmath>

namespace rheokin {

class ImplicitStepControl {
 public:
  ImplicitStepControl(double tolerance, int order) : tolerance_(tolerance), order_(order) {}

  [[nodiscard]] bool accepts(double error) const { return error <= allowed(); }

  // The step to try after one has failed.
  double afterFailure(double step, double error) {
    if (stepsAtThisLength_ == 0 && firstFailedStep_ == 0) patience_ *= 2;
    stepsAtThisLength_ = 0;
    const bool isNoise = firstFailedStep_ > 0 && error > lastError_ / 2 && error < kLoudestNoise;
    if (isNoise) {
      // A shorter step did not help, so rounding is to blame. The error is let through, and the caller's
      // ledger reports it; the alternative is to crawl.
      noise_ = 4 * std::max(error, lastError_);
      return firstFailedStep_ / 2;
    }
    if (firstFailedStep_ == 0) firstFailedStep_ = step;
    lastError_ = error;
    // Just after the flow changes, the error falls more slowly with the step than the order suggests.
    return step * std::clamp(0.7 * std::pow(error / allowed(), -2.0 / order_), 0.05, 0.5);
  }

  // The factor by which to lengthen the step after one has passed: 1, or enough to be worth the change.
  double growthAfterSuccess(double error) {
    constexpr double kWorthwhile = 2;
    const double growth = std::min(std::pow(error / allowed(), -1.0 / order_), 10.0);
    firstFailedStep_ = 0;
    noise_ = std::clamp(4 * error, noise_ / 2, noise_);
    // Noise can hide the room to grow, so a longer step is tried from time to time regardless.
    if (growth < kWorthwhile && ++stepsAtThisLength_ < patience_) return 1;
    stepsAtThisLength_ = 0;
    return std::max(growth, kWorthwhile);
  }

 private:
  static constexpr double kLoudestNoise = 1e-7;

  [[nodiscard]] double allowed() const { return std::max(tolerance_, noise_); }

  double tolerance_;
  int order_;
  double noise_ = 0;
  double firstFailedStep_ = 0;  // at the present time
  double lastError_ = 0;
  double stepsAtThisLength_ = 0;
  double patience_ = 8;
};

}  // namespace rheokin
