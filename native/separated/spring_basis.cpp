#include "separated/spring_basis.hpp"

#include "basis/legendre.hpp"

namespace rheokin {
namespace {

// Values and slopes on (-1, 1), for the weight (1 - x²)^s scaled to integrate to 1.
std::array<Dense, 2> symmetricPolynomials(const Column& x, double s, Index count) {
  Dense values = Dense::Ones(x.size(), count);
  Dense slopes = Dense::Zero(x.size(), count);
  double link = 0;
  for (Index n = 1; n < count; ++n) {
    const Index before = std::max<Index>(n - 2, 0);
    values.col(n) = x.cwiseProduct(values.col(n - 1)) - link * values.col(before);
    slopes.col(n) = values.col(n - 1) + x.cwiseProduct(slopes.col(n - 1)) - link * slopes.col(before);
    const auto order = static_cast<double>(n);
    link = std::sqrt(n == 1 ? 1 / (2 * s + 3) : order * (order + 2 * s) / (std::pow(2 * (order + s), 2) - 1));
    values.col(n) /= link;
    slopes.col(n) /= link;
  }
  return {values, slopes};
}

}  // namespace

// The rule is for the weight s - 1, which takes in the spring's singularity. Its weights are Christoffel's,
// which stay accurate however small they are.
SpringBasis::SpringBasis(double b, double s, Index count) {
  const Index points = 2 * count + 8;
  const Eigen::ArrayXd x = 2 * gaussJacobi(s - 1, s - 1, points).nodes.array() - 1;
  Eigen::ArrayXd ofStiffness =
      symmetricPolynomials(x, s - 1, points)[0].rowwise().squaredNorm().cwiseInverse();
  ofStiffness /= (ofStiffness * (1 - x.square())).sum();
  const Eigen::ArrayXd weights = ofStiffness * (1 - x.square());
  const Eigen::ArrayXd q = std::sqrt(b) * x;
  const std::array<Dense, 2> polynomials = symmetricPolynomials(x, s, count);
  nodes = q;
  rootWeights = weights.sqrt();
  values = polynomials[0];
  const Dense slopes = polynomials[1] / std::sqrt(b);
  const auto integral = [](const Dense& test, const Column& by, const Dense& trial) -> Dense {
    return test.transpose() * by.asDiagonal() * trial;
  };
  const Eigen::ArrayXd pull = (1 - 2 * s / b) * ofStiffness * q;
  position = integral(values, weights * q, values);
  square = integral(values, weights * q.square(), values);
  virial = integral(values, ofStiffness * q.square(), values);
  slope = integral(values, weights, slopes);
  flux = slope + integral(values, pull, values);
  fluxTested = integral(slopes, weights, slopes) + integral(slopes, pull, values);
  stretching = integral(slopes, weights * q, values);
  rest = values.transpose() * (weights * (1 - x.square()).pow(b / 2 - s)).matrix();
  rest /= rest(0);
}

}  // namespace rheokin
