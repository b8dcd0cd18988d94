// The proper generalised decomposition (Ammar, Mokdad, Chinesta and Keunings, 2007): a linear system whose
// matrix is a sum of Kronecker products is solved as a sum of products of vectors, one product at a time.
#pragma once

#include "core/job.hpp"
#include "linear/kronecker.hpp"

namespace rheokin {

// A term of the sum is a path through the coordinates, from state 0 to state 0, with one link in each. Terms
// share their links, so that the N terms of a Laplacian cost no more than three links a coordinate.
struct Link {
  int from;
  int to;
  Sparse matrix;
};
using Coordinate = std::vector<Link>;

// For each coordinate, a matrix with a column for each product. The last coordinate holds the weights.
using ProductSum = std::vector<Dense>;

struct SeparatedSystem {
  // After each new product, all the factors of the last are solved for again. So it should be time, or short.
  std::vector<Coordinate> coordinates;
  ProductSum source;
};

struct PgdLimits {
  // It ends when three products in a row change the solution by less than this share.
  double threshold;
  Index mostTerms;
};

// Throws Failure::Kind::stalled if the limits are not met.
ProductSum solveSeparated(const SeparatedSystem& system, const PgdLimits& limits, const Job& job);

[[noreturn]] void throwStalled(Index products);

// Without the entries that are only rounding.
Sparse prunedOf(const Dense& matrix);
void appendProducts(ProductSum& sum, const ProductSum& more);

}  // namespace rheokin
