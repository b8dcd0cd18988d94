// Direct solves of sparse systems whose pattern is symmetric and whose pivots can stay on the diagonal.
//
// The matrix is factored as L D U^T, front by front, with Eigen's dense kernels. Eigen's own sparse
// factorisations cannot be cancelled or threaded, and its symmetric one is not vectorised.
#pragma once

#include <optional>

#include "core/job.hpp"
#include "core/large_buffer.hpp"
#include "linear/front_tree.hpp"

namespace rheokin {

using Entries = std::vector<Eigen::Triplet<double>>;

Sparse sparseFrom(const Entries& entries, Index rows, Index columns);

class SparseSolver {
 public:
  // Every matrix must have the pattern of the first. A symmetric one costs half the memory and time.
  void factor(const Sparse& matrix, bool isSymmetric, const Job& job);
  Column solve(const Column& right, const Job& job);

 private:
  void factorFront(std::size_t index, const Sparse& byRow, const Sparse& byColumn,
                   std::vector<Dense>& leftovers, const Job& job);
  void sweepUp(const Front& front, double* values, double* work);
  void sweepDown(const Front& front, double* values, double* work) const;

  std::optional<FrontTree> tree_;
  bool isSymmetric_ = true;
  // The panels of L, with D on their diagonals; then those of U, if it differs.
  LargeBuffer<double> panels_;
  std::size_t capacity_ = 0;
  std::vector<double> passedUp_;
};

}  // namespace rheokin
