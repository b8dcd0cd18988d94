// Finite differences and interpolation on any ascending places.
#pragma once

#include "linear/matrix.hpp"

namespace rheokin {

// Row i gives the derivative of this order at targets(i), from the values at the `width` places around it.
// Beside an end, where they cannot lie around it, it takes `endWidth` places. Order 0 interpolates.
Sparse differenceMatrix(const Column& places, const Column& targets, int order, Index width, Index endWidth);

}  // namespace rheokin
