// Polynomials on (-1, 1) that are orthonormal for the weight (1 - x²)^power, scaled to integrate to 1.
#pragma once

#include "basis/legendre.hpp"

namespace rheokin {

// A row for each point, and a column for each function.
struct ValuesAndSlopes {
  Dense values;
  Dense slopes;
};

ValuesAndSlopes gegenbauerAt(const Column& x, double power, Index count);

// Its weights add up to 1. Those of gaussJacobi underflow at the power of a long spring.
GaussRule gaussGegenbauer(double power, Index count);

}  // namespace rheokin
