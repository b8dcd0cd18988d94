#include "separated/spring_basis.hpp"

#include "basis/gegenbauer.hpp"

namespace rheokin {

// The rule is for the weight s - 1, which takes in the spring's singularity.
SpringBasis::SpringBasis(double b, double s, Index count) {
  const GaussRule rule = gaussGegenbauer(s - 1, 2 * count + 8);
  const Eigen::ArrayXd x = rule.nodes;
  Eigen::ArrayXd ofStiffness = rule.weights;
  ofStiffness /= (ofStiffness * (1 - x.square())).sum();
  const Eigen::ArrayXd weights = ofStiffness * (1 - x.square());
  const Eigen::ArrayXd q = std::sqrt(b) * x;
  const ValuesAndSlopes polynomials = gegenbauerAt(x, s, count);
  nodes = q;
  rootWeights = weights.sqrt();
  values = polynomials.values;
  const Dense slopes = polynomials.slopes / std::sqrt(b);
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
