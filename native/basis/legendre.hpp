// Legendre polynomials that are orthonormal on (0, 1), and Gauss rules there.
#pragma once

#include "linear/matrix.hpp"

namespace rheokin {

struct GaussRule {
  Column nodes;  // ascending
  Column weights;
};

GaussRule gaussLegendre(Index count);
// For the weight (1 - t)^a t^c.
GaussRule gaussJacobi(double a, double c, Index count);

// Row i holds L_0 ... L_(count-1) at points(i).
Dense legendreValues(const Column& points, Index count);

}  // namespace rheokin
