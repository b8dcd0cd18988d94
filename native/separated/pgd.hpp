// The proper generalised decomposition (Ammar, Mokdad, Chinesta and Keunings, 2007): a linear system whose
// matrix is a sum of Kronecker products is solved as a sum of products of vectors, one product at a time.
#pragma once

#include <functional>

#include "core/job.hpp"
#include "linear/matrix.hpp"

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
  // It ends when three products in a row change the solution by less than this share, and `isSound` agrees.
  double threshold;
  Index mostTerms;
  std::function<bool(const ProductSum&)> isSound = [](const ProductSum&) { return true; };
};

// Throws Failure::Kind::stalled if the limits are not met.
ProductSum solveSeparated(const SeparatedSystem& system, const PgdLimits& limits, const Job& job);

void appendProducts(ProductSum& sum, const ProductSum& more);
Sparse sparseIdentity(Index size);

}  // namespace rheokin
