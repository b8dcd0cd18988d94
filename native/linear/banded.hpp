// Banded systems, by elimination with partial pivoting. Eigen has no solver for them, and its sparse one
// spends far longer on the pattern than these take.
#pragma once

#include <vector>

#include "linear/matrix.hpp"

namespace rheokin {

// How far its entries are from the diagonal.
Index reachOf(const Sparse& matrix);

class BandedSolver {
 public:
  // Starts a matrix of zeros, whose entries will be at most `reach` from the diagonal.
  void reset(Index size, Index reach);
  double& at(Index row, Index column) { return band_(2 * reach_ + row - column, column); }
  void factor();
  void solve(Column& right) const;

 private:
  Index reach_ = 0;
  Dense band_;  // with room above for what the exchanges of rows bring
  std::vector<Index> pivots_;
};

}  // namespace rheokin
