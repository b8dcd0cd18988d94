#include "linear/small_newton.hpp"

#include <Eigen/Eigenvalues>
#include <Eigen/SVD>

namespace rheokin {

std::optional<Root> nearbyRoot(Column guess, const std::function<NewtonTerms(const Column&)>& linearise) {
  constexpr int kMostIterations = 12;
  constexpr double kLongestStep = 0.3;
  constexpr double kNeutral = 1e-9;
  double lastSize = HUGE_VAL;
  for (int iteration = 0; iteration < kMostIterations; ++iteration) {
    const auto [residual, jacobian] = linearise(guess);
    if (!residual.allFinite() || !jacobian.allFinite()) return std::nullopt;
    Eigen::JacobiSVD<Dense, Eigen::NoQRPreconditioner> svd(jacobian,
                                                           Eigen::ComputeFullU | Eigen::ComputeFullV);
    const Column step = -svd.setThreshold(kNeutral).solve(residual);
    const double size = step.norm();
    if (size > kLongestStep) return std::nullopt;
    guess += step;
    // Steps stop shrinking at the level of rounding. A slow drift along a neutral direction is no root.
    const bool hasEnded = size <= 1e-13 * guess.norm() || (size < 1e-9 && size > lastSize / 3);
    const bool isRoot = residual.norm() <= jacobian.norm() * (size + 1e-13);
    if (hasEnded) return isRoot ? std::optional(Root{guess, step}) : std::nullopt;
    lastSize = size;
  }
  return std::nullopt;
}

Root risingRoot(const std::function<double(double)>& f, double guess, double high, double tolerance) {
  constexpr int kMostIterations = 80;
  double low = 0;
  double x = guess;
  double lastValue = 0;
  double step = 0;
  for (int iteration = 0;; ++iteration) {
    const double value = f(x);
    (value > 0 ? high : low) = x;
    step = iteration == 0 || value == lastValue ? -value : -value * step / (value - lastValue);
    lastValue = value;
    if (std::abs(step) > tolerance * x && !(low < x + step && x + step < high)) step = (low + high) / 2 - x;
    if (std::abs(step) <= tolerance * x || iteration == kMostIterations)
      return {Column::Constant(1, x), Column::Constant(1, step)};
    x += step;
  }
}

SchurForm schurFormOf(const Dense& matrix) {
  const Eigen::RealSchur<Dense> schur(matrix);
  return {schur.matrixU(), schur.matrixT()};
}

double largestRealPart(const Dense& matrix) {
  return Eigen::EigenSolver<Dense>(matrix, false).eigenvalues().real().maxCoeff();
}

double largestRealPart(const std::function<Column(const Column&)>& solve, double shift, const Column& start) {
  constexpr Index kMostVectors = 48;
  constexpr double kResolved = 1e-5;
  Index count = std::min(kMostVectors, start.size());
  Dense vectors(start.size(), count + 1);
  Dense hessenberg = Dense::Zero(count + 1, count);
  vectors.col(0) = start.normalized();
  for (Index j = 0; j < count; ++j) {
    Column next = solve(vectors.col(j));
    for (int pass = 0; pass < 2; ++pass) {
      const Column overlaps = vectors.leftCols(j + 1).transpose() * next;
      next -= vectors.leftCols(j + 1) * overlaps;
      hessenberg.col(j).head(j + 1) += overlaps;
    }
    hessenberg(j + 1, j) = next.norm();
    vectors.col(j + 1) = next.normalized();
    if (hessenberg(j + 1, j) * shift < 1e-13) count = j + 1;
  }

  const Eigen::EigenSolver<Dense> ritz(hessenberg.topLeftCorner(count, count));
  const Eigen::MatrixXcd modes = ritz.eigenvectors();
  double largest = -HUGE_VAL;
  for (Index i = 0; i < count; ++i) {
    const std::complex<double> value = ritz.eigenvalues()(i);
    const double residual = hessenberg(count, count - 1) * std::abs(modes(count - 1, i) / value);
    // The residual allows the eigenvalue this much room, which must not pass for growth.
    const double doubt = 10 * residual / std::abs(value);
    if (residual < kResolved) largest = std::max(largest, shift - std::real(1.0 / value) - doubt);
  }
  return largest;
}

}  // namespace rheokin
