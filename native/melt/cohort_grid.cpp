#include "melt/cohort_grid.hpp"

#include <cmath>
#include <utility>

namespace rheokin {

void CohortGrid::grow(double time, double strain) {
  for (Cohort& cohort : cohorts_) {
    cohort.age += time;
    cohort.strain += strain;
  }
}

// Orientation changes as the logarithm of the strain, weight grows as the root of the age, and both fade in
// about the time 1. In steady flow the gaps so double with the age, as those of Gigras and Khomami do. After
// a change of flow, the cohorts stay close around it.
double CohortGrid::gapWithout(std::size_t i) const {
  const Cohort older = at(i - 1);
  const Cohort younger = at(i + 1);
  const auto placeOf = [](const Cohort& cohort) {
    return std::log1p(cohort.strain) + 2 * std::sqrt(cohort.age);
  };
  return (placeOf(older) - placeOf(younger)) * std::exp(-younger.age / 3);
}

CohortGrid::Birth CohortGrid::add(std::uint64_t step) {
  Birth birth = {cohorts_.size(), std::nullopt};
  if (cohorts_.size() == slots_) {
    std::size_t dropped = 0;
    double least = HUGE_VAL;
    for (std::size_t i = 1; i < cohorts_.size(); ++i) {
      // A tie is not left to rounding, which differs between two strides of one grid.
      const double gap = gapWithout(i);
      if (gap > least * (1 - 1e-9)) continue;
      least = gap;
      dropped = i;
    }
    birth = {cohorts_[dropped].slot, cohorts_[dropped - 1].slot};
    cohorts_.erase(cohorts_.begin() + static_cast<std::ptrdiff_t>(dropped));
  }
  cohorts_.push_back({birth.slot, step});
  return birth;
}

void CohortGrid::weigh(std::span<double> weights) const {
  double older = 0;
  for (std::size_t i = 0; i < cohorts_.size(); ++i) {
    const double length = at(i).age - at(i + 1).age;
    const double survival = length > 0 ? weights[i] / length : older;
    weights[i] = survival - std::exchange(older, survival);
  }
  weights[cohorts_.size()] = 1 - older;
}

void CohortGrid::doubleError(std::span<double> weights) const {
  const std::vector<double> plain(weights.begin(), weights.end());
  for (std::size_t i = 1; i < cohorts_.size(); ++i) {
    const double span = at(i - 1).age - at(i + 1).age;
    const double towardsOlder = span > 0 ? (at(i).age - at(i + 1).age) / span : 0;
    const double moved = plain[i] / 5;
    weights[i - 1] += moved * towardsOlder;
    weights[i] -= moved;
    weights[i + 1] += moved * (1 - towardsOlder);
  }
}

}  // namespace rheokin
