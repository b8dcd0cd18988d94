#include "basis/legendre.hpp"

#include <Eigen/Eigenvalues>

namespace rheokin {
namespace {

// (y - 1/2) L_k = r_(k+1) L_(k+1) + r_k L_(k-1).
double recurrence(Index k) {
  const auto degree = static_cast<double>(k);
  return degree / (2 * std::sqrt(4 * degree * degree - 1));
}

}  // namespace

Dense legendreValues(const Column& points, Index count) {
  Dense values(points.size(), count);
  values.col(0).setOnes();
  for (Index k = 1; k < count; ++k) {
    values.col(k) = (points.array() - 0.5) * values.col(k - 1).array();
    if (k > 1) values.col(k) -= recurrence(k - 1) * values.col(k - 2);
    values.col(k) /= recurrence(k);
  }
  return values;
}

// The nodes are the eigenvalues of the recurrence (Golub and Welsch, 1969), and the weights follow from
// Christoffel's formula.
GaussRule gaussLegendre(Index count) {
  Column offDiagonal(count - 1);
  for (Index k = 1; k < count; ++k) offDiagonal(k - 1) = recurrence(k);
  Eigen::SelfAdjointEigenSolver<Dense> solver;
  solver.computeFromTridiagonal(Column::Constant(count, 0.5), offDiagonal, Eigen::EigenvaluesOnly);
  const Column& nodes = solver.eigenvalues();
  return {nodes, legendreValues(nodes, count).rowwise().squaredNorm().cwiseInverse()};
}

}  // namespace rheokin
