// A tridiagonal system in each lane, solved by elimination without pivoting.
#pragma once

#include <span>

#include "core/wide.hpp"

namespace rheokin {

class Tridiagonal {
 public:
  explicit Tridiagonal(std::size_t size) : inversePivots_(size), multipliers_(size), upper_(size) {}

  // The rows are given in order. The first has no `lower`, and the last no `upper`.
  RHEOKIN_INLINE void eliminateRow(std::size_t i, const Wide& lower, const Wide& diagonal,
                                   const Wide& upper) {
    multipliers_[i] = i > 0 ? lower * inversePivots_[i - 1] : Wide(0.0);
    inversePivots_[i] = 1.0 / (i > 0 ? diagonal - multipliers_[i] * upper_[i - 1] : diagonal);
    upper_[i] = upper;
  }

  void solve(std::span<Wide> x) const {
    for (std::size_t i = 1; i < x.size(); ++i) x[i] -= multipliers_[i] * x[i - 1];
    x.back() = x.back() * inversePivots_.back();
    for (std::size_t i = x.size() - 1; i-- > 0;) x[i] = (x[i] - upper_[i] * x[i + 1]) * inversePivots_[i];
  }

  [[nodiscard]] const Wide& inversePivot(std::size_t i) const { return inversePivots_[i]; }

 private:
  AlignedVector<Wide> inversePivots_;
  AlignedVector<Wide> multipliers_;
  AlignedVector<Wide> upper_;
};

}  // namespace rheokin
