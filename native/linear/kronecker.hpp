#pragma once

#include <initializer_list>

#include "linear/matrix.hpp"

namespace rheokin {

Sparse sparseIdentity(Index size);

struct KroneckerTerm {
  const Sparse& outer;
  const Sparse& inner;
};

// The sum of outer ⊗ inner over terms of equal size, written in one pass. The terms' entries are listed one
// after another in each row, not merged: the result serves products and additions to a dense matrix, but
// not the lookup of a coefficient.
Sparse kroneckerSum(std::initializer_list<KroneckerTerm> terms);
// The same, where outer row i keeps only its first rowCounts[i] inner rows, and likewise for the columns.
Sparse kroneckerSum(std::initializer_list<KroneckerTerm> terms, std::span<const Index> rowCounts,
                    std::span<const Index> columnCounts);

}  // namespace rheokin
