// How a trained model notices a flow that it was not trained on.
#pragma once

#include <array>
#include <atomic>

#include "core/archive.hpp"
#include "core/settings.hpp"
#include "core/simd.hpp"

namespace rheokin {

// It has three symptoms. The residual relative to the flow shows a weak flow of a new kind, and the residual
// itself a flow that is too strong. The stress shows a stretch in which small residuals would grow.
//
// Settings: limits, one for each. Threads share a watch.
class ResidualWatch {
 public:
  explicit ResidualWatch(const Settings& settings) {
    require(settings.numbers("limits").size() == kSymptoms, "each symptom needs a limit");
    std::ranges::copy(settings.numbers("limits"), limits_.begin());
  }

  [[nodiscard]] std::vector<double> worst() const { return {worst_.begin(), worst_.end()}; }

  void keepState(Archive& archive) const {
    for (std::atomic<double>& symptom : worst_) {
      double value = symptom;
      archive.keep(value);
      symptom = value;
    }
  }

  template <class Lane>
  void check(const Lane& residual, const Lane& scale, const Lane& stress) const {
    const std::array<Lane, kSymptoms> symptoms = {residual / (scale + 1e-290), residual, stress};
    for (std::size_t i = 0; i < kSymptoms; ++i) {
      const double value = largestLane<Lane>(symptoms[i]);
      for (double worst = worst_[i]; value > worst;) worst_[i].compare_exchange_weak(worst, value);
      if (value <= limits_[i]) continue;
      throw Failure(Failure::Kind::tooCostly,
                    std::string(i + 1 < kSymptoms ? "the residual" : "the stress") +
                        " shows that the flow is outside the range that the reduced model was trained on");
    }
  }

 private:
  static constexpr std::size_t kSymptoms = 3;

  std::array<double, kSymptoms> limits_{};
  mutable std::array<std::atomic<double>, kSymptoms> worst_{};
};

}  // namespace rheokin
