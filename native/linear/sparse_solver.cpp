#include "linear/sparse_solver.hpp"

#include "core/failure.hpp"

namespace rheokin {
namespace {

using Panel = Eigen::Map<Dense>;
using Values = Eigen::Map<Column>;

// Gaussian elimination of the first `width` unknowns, a block at a time. It leaves L below the diagonal and
// D U^T on and above it. Of a symmetric front only the lower triangle is read.
void eliminate(Dense& front, Index width, bool isSymmetric, const Job& job) {
  constexpr Index kBlock = 32;
  for (Index first = 0; first < width; first += kBlock) {
    job.checkpoint();
    const Index size = std::min(kBlock, width - first);
    const Index later = front.rows() - first - size;
    auto columns = front.block(first, first, size + later, size);
    for (Index pivot = 0; pivot < size; ++pivot) {
      if (!(std::abs(columns(pivot, pivot)) > 0))
        throw Failure(Failure::Kind::diverged, "a matrix is singular");
      const Index below = columns.rows() - pivot - 1;
      if (isSymmetric) front.row(first + pivot).tail(below) = columns.col(pivot).tail(below);
      columns.col(pivot).tail(below) /= columns(pivot, pivot);
      for (Index column = pivot + 1; column < size; ++column) {
        columns.col(column).tail(below) -= columns(pivot, column) * columns.col(pivot).tail(below);
      }
    }
    auto rows = front.block(first, first + size, size, later);
    auto trailing = front.bottomRightCorner(later, later);
    if (later == 0) return;
    if (isSymmetric) {
      trailing.triangularView<Eigen::Lower>() -= columns.bottomRows(later) * rows;
    } else {
      columns.topRows(size).triangularView<Eigen::UnitLower>().solveInPlace(rows);
      trailing.noalias() -= columns.bottomRows(later) * rows;
    }
  }
}

}  // namespace

Sparse sparseFrom(const Entries& entries, Index rows, Index columns) {
  Sparse matrix(rows, columns);
  matrix.setFromTriplets(entries.begin(), entries.end());
  return matrix;
}

void SparseSolver::factor(const Sparse& matrix, bool isSymmetric, const Job& job) {
  const FrontTree& tree = tree_ ? *tree_ : tree_.emplace(matrix);
  isSymmetric_ = isSymmetric;
  passedUp_.resize(tree.restRows);
  if (const std::size_t needed = (isSymmetric ? 1 : 2) * tree.entries; needed > capacity_) {
    panels_ = {};
    panels_ = LargeBuffer<double>(needed);
    capacity_ = needed;
  }
  const Sparse transposed = isSymmetric ? Sparse() : Sparse(matrix.transpose());
  const Sparse& byColumn = isSymmetric ? matrix : transposed;
  std::vector<Dense> leftovers(tree.fronts.size());
  job.parallelFor(tree.branches.size(), 300 * static_cast<double>(tree.entries), [&](std::size_t branch) {
    for (const int index : tree.branches[branch]) factorFront(index, matrix, byColumn, leftovers, job);
  });
  for (const int index : tree.trunk) factorFront(index, matrix, byColumn, leftovers, job);
}

void SparseSolver::factorFront(std::size_t index, const Sparse& byRow, const Sparse& byColumn,
                               std::vector<Dense>& leftovers, const Job& job) {
  const FrontTree& tree = *tree_;
  const Front& front = tree.fronts[index];
  Dense dense = Dense::Zero(front.height(), front.height());
  for (int pivot = 0; pivot < front.width; ++pivot) {
    const int step = front.first + pivot;
    for (Sparse::InnerIterator entry(byColumn, tree.unknownAt[step]); entry; ++entry) {
      const int other = tree.stepOf[entry.col()];
      if (other >= step) dense(front.placeOf(other), pivot) = entry.value();
    }
    for (Sparse::InnerIterator entry(byRow, tree.unknownAt[step]); entry && !isSymmetric_; ++entry) {
      const int other = tree.stepOf[entry.col()];
      if (other > step) dense(pivot, front.placeOf(other)) = entry.value();
    }
  }
  for (const int child : front.children) {
    const std::vector<int>& places = tree.fronts[child].restInParent;
    const Dense leftover = std::move(leftovers[child]);
    const auto passed = leftover.bottomRightCorner(places.size(), places.size());
    for (Index column = 0; column < passed.cols(); ++column) {
      for (Index row = isSymmetric_ ? column : 0; row < passed.rows(); ++row) {
        dense(places[row], places[column]) += passed(row, column);
      }
    }
  }

  eliminate(dense, front.width, isSymmetric_, job);
  Panel(&panels_[front.firstEntry], front.height(), front.width) = dense.leftCols(front.width);
  if (!isSymmetric_) {
    Panel(&panels_[tree.entries + front.firstEntry], front.height(), front.width) =
        dense.topRows(front.width).transpose() *
        dense.diagonal().head(front.width).cwiseInverse().asDiagonal();
  }
  leftovers[index] = std::move(dense);
}

// Solves with L and D. What the front subtracts from later rows goes to its parent, so that branches never
// write to the same place.
void SparseSolver::sweepUp(const Front& front, double* values, double* work) {
  const Index width = front.width;
  const Index height = front.height();
  std::copy_n(values + front.first, width, work);
  std::fill(work + width, work + height, 0.0);
  for (const int index : front.children) {
    const Front& child = tree_->fronts[index];
    for (std::size_t i = 0; i < child.rest.size(); ++i)
      work[child.restInParent[i]] += passedUp_[child.firstRest + i];
  }
  for (Index pivot = 0; pivot < width; ++pivot) {
    const double* __restrict column = &panels_[front.firstEntry + pivot * height];
    const double value = work[pivot];
    values[front.first + pivot] = value / column[pivot];
#pragma omp simd
    for (Index row = pivot + 1; row < height; ++row) work[row] -= value * column[row];
  }
  std::copy(work + width, work + height, passedUp_.begin() + front.firstRest);
}

// Solves with U^T.
void SparseSolver::sweepDown(const Front& front, double* values, double* work) const {
  const Index width = front.width;
  const Index height = front.height();
  for (std::size_t i = 0; i < front.rest.size(); ++i) work[width + i] = values[front.rest[i]];
  const Panel panel(&panels_[(isSymmetric_ ? 0 : tree_->entries) + front.firstEntry], height, width);
  Values own(values + front.first, width);
  own.noalias() -= panel.bottomRows(height - width).transpose() * Values(work + width, height - width);
  for (Index pivot = width - 2; pivot >= 0; --pivot) {
    const Index below = width - pivot - 1;
    own(pivot) -= panel.col(pivot).segment(pivot + 1, below).dot(own.tail(below));
  }
}

Column SparseSolver::solve(const Column& right, const Job& job) {
  require(tree_.has_value(), "a solve needs a factored matrix");
  const FrontTree& tree = *tree_;
  Column values = right(tree.unknownAt);
  const auto up = [&](const std::vector<int>& fronts) {
    Column work(tree.tallest);
    for (const int index : fronts) sweepUp(tree.fronts[index], values.data(), work.data());
  };
  const auto down = [&](const std::vector<int>& fronts) {
    Column work(tree.tallest);
    for (auto index = fronts.rbegin(); index != fronts.rend(); ++index)
      sweepDown(tree.fronts[*index], values.data(), work.data());
  };
  const double operations = 15 * static_cast<double>(tree.entries);
  job.parallelFor(tree.branches.size(), operations, [&](std::size_t branch) { up(tree.branches[branch]); });
  up(tree.trunk);
  down(tree.trunk);
  job.parallelFor(tree.branches.size(), operations, [&](std::size_t branch) { down(tree.branches[branch]); });
  return values(tree.stepOf);
}

}  // namespace rheokin
