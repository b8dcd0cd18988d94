#include "linear/banded.hpp"

namespace rheokin {

Index reachOf(const Sparse& matrix) {
  Index reach = 0;
  for (Index row = 0; row < matrix.rows(); ++row) {
    for (Sparse::InnerIterator entry(matrix, row); entry; ++entry)
      reach = std::max(reach, std::abs(entry.col() - row));
  }
  return reach;
}

void BandedSolver::reset(Index size, Index reach) {
  reach_ = reach;
  band_.setZero(3 * reach + 1, size);
  pivots_.resize(size);
}

void BandedSolver::factor() {
  const Index size = band_.cols();
  for (Index step = 0; step < size; ++step) {
    const Index below = std::min(reach_, size - 1 - step);
    const auto from = [&](Index column) { return Eigen::Map<Column>(&at(step, column), below + 1); };
    from(step).cwiseAbs().maxCoeff(&pivots_[step]);
    const Index end = std::min(size, step + 2 * reach_ + 1);
    for (Index column = step; column < end; ++column) std::swap(from(column)(0), from(column)(pivots_[step]));
    from(step).tail(below) /= at(step, step);
    for (Index column = step + 1; column < end; ++column) {
      if (const double entry = at(step, column); entry != 0)
        from(column).tail(below) -= entry * from(step).tail(below);
    }
  }
}

void BandedSolver::solve(Column& right) const {
  const Index size = band_.cols();
  for (Index step = 0; step < size; ++step) {
    const Index below = std::min(reach_, size - 1 - step);
    std::swap(right(step), right(step + pivots_[step]));
    right.segment(step + 1, below) -= right(step) * band_.col(step).segment(2 * reach_ + 1, below);
  }
  for (Index step = size - 1; step >= 0; --step) {
    const Index above = std::min(2 * reach_, step);
    right(step) /= band_(2 * reach_, step);
    right.segment(step - above, above) -= right(step) * band_.col(step).segment(2 * reach_ - above, above);
  }
}

}  // namespace rheokin
