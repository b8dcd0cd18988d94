// The values of a set of harmonics, with one direction in each lane.
#pragma once

#include "basis/harmonics.hpp"
#include "core/simd.hpp"

namespace rheokin {

class HarmonicValues {
 public:
  explicit HarmonicValues(const Harmonics& harmonics);

  [[nodiscard]] std::size_t size() const { return size_; }
  // Fills `values` for a unit vector: shell after shell from degree 0, and in each by ascending order.
  void evaluate(const std::array<Vector, 3>& direction, Vector* values) const;

 private:
  // One step in the degree at a fixed order: P_l = ahead z P_(l-1) - behind P_(l-2).
  struct Step {
    double ahead;
    double behind;
    std::int32_t cosine;  // where each harmonic goes, or -1 if the set lacks it
    std::int32_t sine;
  };

  std::size_t size_ = 0;
  std::vector<std::vector<Step>> orders_;  // from l = m, whose `ahead` is P_m itself
};

}  // namespace rheokin
