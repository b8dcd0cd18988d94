#pragma once

#include <functional>

#include "linear/matrix.hpp"

namespace rheokin {

// Solves A x = right, given only products with A (Saad and Schultz, 1986). It returns the best x that it has
// when the residual is this share of `right`, or after `mostProducts`.
Column solveByGmres(const std::function<Column(const Column&)>& times, const Column& right, double share,
                    Index mostProducts);

}  // namespace rheokin
