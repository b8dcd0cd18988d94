#pragma once

#include "core/job.hpp"
#include "linear/matrix.hpp"

namespace rheokin {

// Inverts a square matrix in place, by recursive Gauss-Jordan elimination with partial pivoting.
//
// Eigen's own inverse cannot be cancelled, and its threaded products round differently for each thread
// count. Here nearly all of the 2n³ operations are serial products on panels of a fixed width.
// Rows of zeros may follow the square; filling up the last SIMD vector of each column that way is faster.
// A singular matrix yields entries that are not finite.
void invert(DenseView matrix, const Job& job);
void invert(Eigen::Map<DenseOf<float>> matrix, const Job& job);

}  // namespace rheokin
