// The Bingham closure: the fourth moments of the density exp(-sum b_i u_i²) whose second moments are given
// (Jiang and Yu, 2021). The tables hold ratios that stay near 1, so even a tiny moment keeps all of its
// digits.
#pragma once

#include "core/simd.hpp"

namespace rheokin {

// In the principal axes of <uu>, with one point in each lane.
struct BinghamState {
  std::array<Vector, 3> multiplier;  // 0 along the greatest moment, and infinite along one that is 0
  std::array<Vector, 3> own;         // <u_i⁴>
  std::array<Vector, 3> mixed;       // entry i is <u_j² u_k²> of the other two axes
};

// The moments may be in any order. None is negative, and the greatest is taken as 1 less the others. On the
// circle, the first is 0.
BinghamState closeByBingham(std::array<Vector, 3> moments, bool isCircle);

}  // namespace rheokin
