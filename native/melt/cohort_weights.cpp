#include "melt/cohort_weights.hpp"

#include "core/simd.hpp"

namespace rheokin {

CohortWeights::CohortWeights(std::size_t slots, std::size_t modes, bool isFrozen, std::size_t padding)
    : slots_(slots),
      modes_(modes),
      isFrozen_(isFrozen),
      memorySize_(isFrozen ? 0 : ceilDivide(slots * modes, padding) * padding) {}

void CohortWeights::allocate(std::size_t tubes) {
  tubes_ = tubes;
  survival_ = TubeSurvival(static_cast<Index>(modes_));
  memory_ = LargeBuffer<double>(tubes * memorySize_ + 1);
  std::fill_n(memoryOf(0), tubes * memorySize_, 0.0);
}

void CohortWeights::keepState(Archive& archive) {
  archive.keepArray(memoryOf(0), tubes_ * memorySize_);
  survival_.keepState(archive);
}

void CohortWeights::record(const CohortGrid::Birth& birth) {
  if (isFrozen_ || !birth.heir) return;
  for (std::size_t tube = 0; tube < tubes_; ++tube) {
    Eigen::Map<Dense> integrals = integralsOf(tube);
    integrals.row(static_cast<Index>(*birth.heir)) += integrals.row(static_cast<Index>(birth.slot));
    integrals.row(static_cast<Index>(birth.slot)).setZero();
  }
}

void CohortWeights::step(const CohortGrid& grid, std::span<const double> retractions, double dt,
                         const Job& job) {
  if (isFrozen_) return;
  const auto [low, high] = std::ranges::minmax(retractions);
  survival_.coverSteps(low, high, dt, job);
  job.parallelFor(tubes_, static_cast<double>(tubes_ * memorySize_ * modes_), [&](std::size_t tube) {
    survival_.step(retractions[tube], integralsOf(tube).topRows(std::ssize(grid.cohorts())),
                   static_cast<Index>(grid.cohorts().back().slot));
  });
}

void CohortWeights::weigh(const CohortGrid& grid, std::span<const double> retractions, const Job& job,
                          const std::function<void(std::size_t, std::span<double>)>& use) {
  const std::span<const Cohort> cohorts = grid.cohorts();
  const auto [low, high] = std::ranges::minmax(retractions);
  if (isFrozen_) survival_.coverAges(low, high, job);
  job.parallelFor(tubes_, static_cast<double>(tubes_ * slots_ * (40 + modes_)), [&](std::size_t tube) {
    std::vector<double> weights(cohorts.size() + 1);
    if (isFrozen_) {
      std::ranges::transform(cohorts, weights.begin(), &Cohort::age);
      survival_.integrateFrozen(retractions[tube], weights);
      for (std::size_t i = 0; i < cohorts.size(); ++i) weights[i] -= weights[i + 1];
    } else {
      const Column bySlot = integralsOf(tube) * survival_.mean();
      for (std::size_t i = 0; i < cohorts.size(); ++i)
        weights[i] = bySlot(static_cast<Index>(cohorts[i].slot));
    }
    grid.weigh(weights);
    use(tube, weights);
  });
}

}  // namespace rheokin
