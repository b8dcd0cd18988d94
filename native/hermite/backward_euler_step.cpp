#include "hermite/backward_euler_step.hpp"

namespace rheokin {
namespace {

// A banded matrix in memory that is not its own, with one in each lane.
struct LaneBand {
  Vector* entries;
  Index size;
  Index reach;

  [[nodiscard]] Vector& at(Index row, Index column) const {
    return entries[2 * reach * row + reach + column];
  }
  void clear() const { std::fill_n(entries, size * (2 * reach + 1), Vector(0.0)); }

  // With no pivoting, which a positive definite symmetric part allows. The matrix is lost.
  void solve(Vector* right) const {
    for (Index pivot = 0; pivot < size; ++pivot) {
      const Index end = std::min(size, pivot + reach + 1);
      at(pivot, pivot) = 1.0 / at(pivot, pivot);
      for (Index row = pivot + 1; row < end; ++row) {
        const Vector factor = at(row, pivot) * at(pivot, pivot);
        for (Index column = pivot + 1; column < end; ++column) at(row, column) -= factor * at(pivot, column);
        right[row] -= factor * right[pivot];
      }
    }
    for (Index row = size - 1; row >= 0; --row) {
      for (Index column = row + 1; column < std::min(size, row + reach + 1); ++column)
        right[row] -= at(row, column) * right[column];
      right[row] *= at(row, row);
    }
  }
};

}  // namespace

std::size_t BackwardEulerStep::workRows() const {
  const int degree = basis_.degree();
  return rows() + (rowsUpTo(degree) - rowsUpTo(degree - 2)) * (2 * reachAt(degree) + 1);
}

// Degree n grows at most at n (s - 1/2), where s is the largest strain rate. A step of the reciprocal of that
// could be singular.
double BackwardEulerStep::longestStep(std::span<const double> gradients) const {
  const auto dim = static_cast<double>(basis_.dim());
  const double rateOverNorm = dim == 1 ? 1 : std::sqrt(1 - 1 / dim);
  double growth = 0;
  for (std::size_t first = 0; first < gradients.size(); first += kGradientSize)
    growth =
        std::max(growth, rateOverNorm * strainRate(tensorFromRows(gradients.subspan(first))).norm() - 0.5);
  return growth > 0 ? 0.5 / (basis_.degree() * growth) : HUGE_VAL;
}

void BackwardEulerStep::take(Vector* u, const Gradient<Vector>& kappa, bool /*isFirst*/, Vector* work) const {
  Vector* change = work;
  system_.flowTerm(kappa, u, change, nullptr);
  const auto factors = system_.factorsAt(kappa, u);
  std::size_t term = 0;
  for (int degree = 2; degree <= basis_.degree(); degree += 2) {
    const Index first = rowsUpTo(degree - 2);
    const LaneBand band = {work + rows(), rowsUpTo(degree) - first, reachAt(degree)};
    band.clear();
    for (Index row = 0; row < band.size; ++row) {
      band.at(row, row) = 1 / dt_ + degree / 2.0 * factors[System::kSpring];
      for (; term < system_.rows_[first + row].endOfTerms; ++term) {
        const auto [weight, source, factor] = system_.terms_[term];
        if (source < first) {
          change[first + row] += weight * factors[factor] * change[source];
        } else {
          band.at(row, source - first) -= weight * factors[factor];
        }
      }
    }
    band.solve(change + first);
  }
  for (std::size_t row = 0; row < rows(); ++row) u[row] += change[row];
}

}  // namespace rheokin
