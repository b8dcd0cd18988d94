#pragma once

#include "core/job.hpp"
#include "linear/matrix.hpp"

namespace rheokin {

// Inverts a square matrix in place, by recursive Gauss-Jordan elimination with partial pivoting.
//
// Eigen's own inverse cannot be cancelled, and its threaded products round differently for each thread
// count. Here nearly all of the 2n³ operations are Eigen's serial products on panels of a fixed width.
// A singular matrix yields entries that are not finite.
void invert(DenseView matrix, const Job& job);

}  // namespace rheokin
