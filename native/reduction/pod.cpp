#include "reduction/pod.hpp"

#include <Eigen/QR>
#include <Eigen/SVD>
#include <numbers>

namespace rheokin {

PrincipalComponents principalComponents(const Dense& snapshots, double least) {
  if (snapshots.size() == 0) return {Dense(snapshots.rows(), 0), {}};
  // A pivoted QR finds the few directions that matter, and so keeps the rotations small.
  const Eigen::ColPivHouseholderQR<Dense> factors(snapshots);
  const Index rank = (factors.matrixQR().diagonal().array().abs() > 1e-3 * least).count();
  if (rank == 0) return {Dense(snapshots.rows(), 0), {}};
  const Dense triangle = factors.matrixQR().topRows(rank).triangularView<Eigen::Upper>();
  const Eigen::JacobiSVD<Dense> rotations(triangle, Eigen::ComputeThinU);
  const Index kept = (rotations.singularValues().array() > least).count();
  Dense modes = Dense::Zero(snapshots.rows(), kept);
  modes.topRows(rank) = rotations.matrixU().leftCols(kept);
  return {factors.householderQ().setLength(rank) * modes, rotations.singularValues().head(kept)};
}

bool extendBasis(Dense& basis, Column vector, const Dense& excluded) {
  const double size = vector.norm();
  // One pass of Gram and Schmidt leaves the rounding of what it removed.
  for (int pass = 0; pass < 2; ++pass) {
    vector -= excluded * (excluded.transpose() * vector);
    vector -= basis * (basis.transpose() * vector);
  }
  if (!(vector.norm() > 1e-12 * size)) return false;
  basis = sideBySide(basis, vector.normalized());
  return true;
}

Column irregularNumbers(Index count, Index first) {
  return Column::NullaryExpr(count, [&](Index i) {
    const auto place = static_cast<double>(first + i);
    return std::sin(std::numbers::phi * place * place);
  });
}

Dense sideBySide(const Dense& left, const Dense& right) {
  Dense both(right.rows(), left.cols() + right.cols());
  if (left.cols() > 0) both.leftCols(left.cols()) = left;
  both.rightCols(right.cols()) = right;
  return both;
}

}  // namespace rheokin
