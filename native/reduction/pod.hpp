// Proper orthogonal decomposition, and the orthonormal bases that every reducer grows.
#pragma once

#include "linear/matrix.hpp"

namespace rheokin {

struct PrincipalComponents {
  Dense modes;     // orthonormal columns
  Column weights;  // the singular values, descending

  // It has the covariance of the snapshots, so it stands for them when more are added.
  [[nodiscard]] Dense weighted() const { return modes * weights.asDiagonal(); }
};

// Those whose weight is above `least`. They come from the snapshots themselves: the eigenvalues of their
// covariance would lose half the digits.
PrincipalComponents principalComponents(const Dense& snapshots, double least);

// Adds what is new in `vector` to the orthonormal columns, unless that is only rounding. The columns stay
// orthogonal to those of `excluded`.
bool extendBasis(Dense& basis, Column vector, const Dense& excluded);

// A stretch of a fixed sequence in (-1, 1) that never repeats, for stirring and mixing.
Column irregularNumbers(Index count, Index first);

Dense sideBySide(const Dense& left, const Dense& right);

}  // namespace rheokin
