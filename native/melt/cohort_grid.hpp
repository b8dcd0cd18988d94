// Which cohorts of tube segments are kept. The choice is the same at all points.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "core/archive.hpp"

namespace rheokin {

// Segments that were born together. They also stand for those born until the next cohort.
struct Cohort {
  std::size_t slot;
  std::uint64_t birth;  // the number of the step
  double age = 0;
  double strain = 0;  // since then, at the fastest point and without regard to sign
};

class CohortGrid {
 public:
  // The slot that a birth took, and the cohort that inherited the births of the one that had it.
  struct Birth {
    std::size_t slot;
    std::optional<std::size_t> heir;
  };

  explicit CohortGrid(std::size_t slots) : slots_(slots) {}

  // The oldest comes first. It has slot 0, and is never dropped.
  [[nodiscard]] std::span<const Cohort> cohorts() const { return cohorts_; }
  void grow(double time, double strain);
  Birth add(std::uint64_t step);
  void keepState(Archive& archive) { archive.keep(cohorts_); }

  // The weights of the cohorts, and last that of age 0, when the orientation is linear in age between them
  // (Gigras and Khomami, 2002, equations 4.7 to 4.9). With the mean survival g over each interval, a weight
  // is the g on its younger side less that on its older side.
  // `weights` starts with the integrals of the survival over those intervals.
  void weigh(std::span<double> weights) const;
  // Changes the weights so that their error of interpolation is about twice as large. That is about a fifth
  // of the amount by which a cohort misses the line between its neighbours.
  void doubleError(std::span<double> weights) const;

 private:
  // The last is the present.
  [[nodiscard]] Cohort at(std::size_t i) const { return i < cohorts_.size() ? cohorts_[i] : Cohort{}; }
  [[nodiscard]] double gapWithout(std::size_t i) const;

  std::size_t slots_;
  std::vector<Cohort> cohorts_;
};

}  // namespace rheokin
