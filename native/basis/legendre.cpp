#include "basis/legendre.hpp"

#include <Eigen/Eigenvalues>

#include "basis/jacobi.hpp"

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

GaussRule gaussLegendre(Index count) {
  return gaussJacobi(0, 0, count);
}

// The nodes are the eigenvalues of the recurrence (Golub and Welsch, 1969), and the weights follow from
// Christoffel's formula.
GaussRule gaussJacobi(double a, double c, Index count) {
  const JacobiRecurrence family(a, c, count);
  Eigen::SelfAdjointEigenSolver<Dense> solver;
  solver.computeFromTridiagonal(family.centre, family.across, Eigen::EigenvaluesOnly);
  const Column& nodes = solver.eigenvalues();
  return {nodes, family.valuesAt(nodes).rowwise().squaredNorm().cwiseInverse()};
}

}  // namespace rheokin
