#include "linear/sparse_solver.hpp"

#include <Eigen/SparseCholesky>
#include <Eigen/SparseLU>
#include <optional>

#include "core/failure.hpp"

namespace rheokin {

Sparse sparseFrom(const Entries& entries, Index rows, Index columns) {
  Sparse matrix(rows, columns);
  matrix.setFromTriplets(entries.begin(), entries.end());
  return matrix;
}

struct SparseSolver::Factors {
  using ByColumn = Eigen::SparseMatrix<double>;
  using AsGiven = Eigen::NaturalOrdering<int>;

  Eigen::PermutationMatrix<Eigen::Dynamic, Eigen::Dynamic, int> order;
  std::optional<Eigen::SimplicialLDLT<ByColumn, Eigen::Upper, AsGiven>> symmetric;
  std::optional<Eigen::SparseLU<ByColumn, AsGiven>> general;
};

SparseSolver::SparseSolver() : factors_(std::make_unique<Factors>()) {}
SparseSolver::SparseSolver(SparseSolver&&) noexcept = default;
SparseSolver::~SparseSolver() = default;

// Left to itself, Eigen's LU orders for any pivots, which fills in several times as much.
void SparseSolver::factor(const Sparse& matrix, bool isSymmetric) {
  auto& [order, symmetric, general] = *factors_;
  symmetric.reset();
  general.reset();
  if (matrix.rows() == 0) return;
  const Factors::ByColumn byColumn = matrix;
  if (order.size() == 0) Eigen::AMDOrdering<int>()(byColumn, order);
  const Factors::ByColumn ordered = order.inverse() * byColumn * order;
  Eigen::ComputationInfo outcome = Eigen::Success;
  if (isSymmetric) {
    outcome = symmetric.emplace(ordered).info();
  } else {
    auto& lu = general.emplace();
    lu.isSymmetric(true);
    lu.setPivotThreshold(0);
    lu.compute(ordered);
    outcome = lu.info();
  }
  if (outcome != Eigen::Success) throw Failure(Failure::Kind::diverged, "the flow's matrix is singular");
}

Column SparseSolver::solve(const Column& right) const {
  const auto& [order, symmetric, general] = *factors_;
  const Column ordered = order.inverse() * right;
  if (symmetric) return order * Column(symmetric->solve(ordered));
  if (general) return order * Column(general->solve(ordered));
  return right;
}

}  // namespace rheokin
