// Direct solves of sparse systems whose pattern is symmetric and whose pivots can stay on the diagonal.
#pragma once

#include <memory>
#include <vector>

#include "linear/matrix.hpp"

namespace rheokin {

using Entries = std::vector<Eigen::Triplet<double>>;

Sparse sparseFrom(const Entries& entries, Index rows, Index columns);

class SparseSolver {
 public:
  SparseSolver();
  SparseSolver(SparseSolver&&) noexcept;
  ~SparseSolver();

  // Every matrix must have the pattern of the first, whose ordering is kept.
  // A symmetric one costs half the memory and time.
  void factor(const Sparse& matrix, bool isSymmetric);
  [[nodiscard]] Column solve(const Column& right) const;

 private:
  struct Factors;
  std::unique_ptr<Factors> factors_;
};

}  // namespace rheokin
