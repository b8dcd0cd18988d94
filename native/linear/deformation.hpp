// Deformation gradients, with one in each lane. Only directions matter, so each is kept to within a factor.
#pragma once

#include "core/field.hpp"

namespace rheokin {

using Map = Gradient<Vector>;

Vector largestEntry(const Map& map);
Map times(const Map& a, const Map& b);
Map scaledBy(const Vector& factor, Map map);
// Of size 1, so that it never overflows.
Map normalised(const Map& map);
// A multiple of exp(drift × time).
Map propagator(const Map& drift, double time, std::size_t dim);

}  // namespace rheokin
