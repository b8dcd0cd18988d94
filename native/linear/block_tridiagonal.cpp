#include "linear/block_tridiagonal.hpp"

#include "linear/dense_inverse.hpp"

namespace rheokin {
namespace {

// Runs task(first, count) over panels of `width` that cover [0, size).
template <class Task>
void forEachPanel(Index size, Index width, const Job& job, const Task& task) {
  job.parallelFor((size + width - 1) / width, [&](std::size_t panel) {
    const Index first = static_cast<Index>(panel) * width;
    task(first, std::min(width, size - first));
  });
}

// -above × inverse × below. Each sparse factor is applied from the right, where it combines whole
// columns and so vectorises; the transposes in between are made one cache-sized panel at a time.
Dense schurUpdate(const Sparse& above, const Dense& inverse, const Sparse& below, const Job& job) {
  constexpr Index kPanelWidth = 64;
  const Eigen::SparseMatrix<double> belowByColumn = below;
  Dense update(above.rows(), below.cols());
  forEachPanel(below.cols(), kPanelWidth, job, [&](Index first, Index count) {
    const Dense right = inverse * belowByColumn.middleCols(first, count);
    const Dense rightTransposed = right.transpose();
    const Dense product = rightTransposed * above.transpose();
    update.middleCols(first, count) = -product.transpose();
  });
  return update;
}

Column multiply(const Dense& matrix, const Column& vector, const Job& job) {
  constexpr Index kPanelWidth = 256;
  if (matrix.cols() <= kPanelWidth) return matrix * vector;
  Dense partialSums(matrix.rows(), (matrix.cols() + kPanelWidth - 1) / kPanelWidth);
  forEachPanel(matrix.cols(), kPanelWidth, job, [&](Index first, Index count) {
    partialSums.col(first / kPanelWidth).noalias() =
        matrix.middleCols(first, count) * vector.segment(first, count);
  });
  return partialSums.rowwise().sum();
}

template <class Unknowns>
auto part(Unknowns& u, const BlockTridiagonalSystem::Shell& shell) {
  return u.segment(shell.first, shell.size());
}

}  // namespace

Column BlockTridiagonalSystem::massTimes(const Column& u) const {
  Column product(u.size());
  for (const Shell& shell : shells) part(product, shell).noalias() = shell.mass * part(u, shell);
  return product;
}

Column BlockTridiagonalSystem::rate(const Column& u) const {
  Column result = forcing;
  for (std::size_t i = 0; i < shells.size(); ++i) {
    const Shell& shell = shells[i];
    part(result, shell).noalias() += shell.diagonal * part(u, shell);
    if (i > 0) part(result, shell).noalias() += shell.below * part(u, shells[i - 1]);
    if (i + 1 < shells.size()) part(result, shell).noalias() += shell.above * part(u, shells[i + 1]);
  }
  return result;
}

ShiftedSolver::ShiftedSolver(const BlockTridiagonalSystem& system, double shift, const Job& job)
    : system_(system), inverses_(system.shells.size()) {
  const auto& shells = system.shells;
  for (std::size_t i = shells.size(); i-- > 0;) {
    job.checkpoint();
    Dense& complement = inverses_[i];
    if (i + 1 == shells.size()) {
      complement.setZero(shells[i].size(), shells[i].size());
    } else {
      complement = schurUpdate(shells[i].above, inverses_[i + 1], shells[i + 1].below, job);
    }
    complement += shift * shells[i].mass;
    complement -= shells[i].diagonal;
    invert(complement, job);
  }
}

Column ShiftedSolver::solve(Column right, const Job& job) const {
  job.checkpoint();
  const auto& shells = system_.shells;
  for (std::size_t i = shells.size() - 1; i > 0; --i) {
    const Column eliminated = multiply(inverses_[i], part(right, shells[i]), job);
    part(right, shells[i - 1]).noalias() += shells[i - 1].above * eliminated;
  }
  for (std::size_t i = 0; i < shells.size(); ++i) {
    Column known = part(right, shells[i]);
    if (i > 0) known.noalias() += shells[i].below * part(right, shells[i - 1]);
    part(right, shells[i]) = multiply(inverses_[i], known, job);
  }
  return right;
}

SteadySolution solveSteadyState(const BlockTridiagonalSystem& system, const Job& job) {
  // There is no pivoting between shells, so the solution is refined against the true residual.
  constexpr int kRefinements = 2;
  const ShiftedSolver solver(system, 0, job);
  SteadySolution solution = {solver.solve(system.forcing, job), Column()};
  for (int refinement = 0; refinement < kRefinements; ++refinement) {
    solution.lastCorrection = solver.solve(system.rate(solution.state), job);
    solution.state += solution.lastCorrection;
  }
  return solution;
}

}  // namespace rheokin
