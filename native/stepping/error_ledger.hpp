// What the adaptive steppers share: the scale of their errors, and the account they keep of them.
#pragma once

#include "core/failure.hpp"
#include "core/field.hpp"
#include "core/simd.hpp"

namespace rheokin {

template <class Lane>
using PerTensor = std::array<Lane, kTensors>;

// The largest component of each tensor.
template <class Lane>
PerTensor<Lane> tensorSizes(const Observation<Lane>& observation) {
  PerTensor<Lane> sizes;
  for (std::size_t tensor = 0; tensor < kTensors; ++tensor) {
    sizes[tensor] = Lane(0.0);
    for (std::size_t i = 0; i < kComponents; ++i) {
      sizes[tensor] = larger(sizes[tensor], magnitude(observation[tensor * kComponents + i]));
    }
  }
  return sizes;
}

// A step's error is judged against the largest size that each tensor has had so far. The relative errors
// are summed, so an early error counts as if it had grown with the solution since.
template <class Lane>
class ErrorLedger {
 public:
  ErrorLedger() : ErrorLedger(Lane(0.0)) {}

  explicit ErrorLedger(const Lane& leastScale) {
    peak_.fill(larger(leastScale, Lane(1e-200)));
    relativeSum_.fill(Lane(0.0));
  }

  void raiseStressScale(const Lane& least) { peak_[0] = larger(peak_[0], least); }

  // The largest relative error of a step that ends with tensors of the given sizes.
  [[nodiscard]] double judge(const PerTensor<Lane>& sizes, const PerTensor<Lane>& errors) const {
    double worst = 0;
    for (std::size_t i = 0; i < kTensors; ++i) {
      worst = std::max(worst, largestLane<Lane>(errors[i] / larger(peak_[i], sizes[i])));
    }
    return worst;
  }

  void accept(const PerTensor<Lane>& sizes, const PerTensor<Lane>& errors) {
    for (std::size_t i = 0; i < kTensors; ++i) {
      peak_[i] = larger(peak_[i], sizes[i]);
      relativeSum_[i] += errors[i] / peak_[i];
    }
  }

  // The absolute error of the steps accepted since the last call, in the worst lane.
  PerTensor<double> settle() {
    PerTensor<double> totals;
    for (std::size_t i = 0; i < kTensors; ++i) totals[i] = largestLane<Lane>(relativeSum_[i] * peak_[i]);
    relativeSum_.fill(Lane(0.0));
    return totals;
  }

 private:
  PerTensor<Lane> peak_;
  PerTensor<Lane> relativeSum_;
};

inline void checkStepLimit(double steps, const Drive& drive) {
  if (steps > drive.stepLimit) throw Failure(Failure::Kind::tooCostly, "it takes too many time steps");
}

}  // namespace rheokin
