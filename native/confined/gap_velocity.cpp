#include "confined/gap_velocity.hpp"

#include <Eigen/Cholesky>

#include "basis/legendre.hpp"

namespace rheokin {

GapVelocity::GapVelocity(const Settings& settings) {
  const auto count = static_cast<Index>(settings.count("modes", 1, 1e3));
  integrals_ = Column::NullaryExpr(count, [](Index mode) { return 2 / (1 - 4 * std::pow(mode + 1, 2)) - 2; });
  push_ = settings.number("force", -1e9, 1e9) * integrals_;
  const GaussRule rule = gaussLegendre(2 * count);
  Dense slopes(rule.nodes.size(), count);
  for (Index i = 0; i < slopes.rows(); ++i)
    forEachSlope(rule.nodes(i), rule.nodes(i), [&](Index mode, double slope) { slopes(i, mode) = slope; });
  const Dense stiffness = 2 * settings.number("solventViscosity", 1e-9, 1e9) * slopes.transpose() *
                          rule.weights.asDiagonal() * slopes;
  compliance_ = stiffness.llt().solve(Dense::Identity(count, count));
}

double GapVelocity::valueOf(const Column& coefficients, double y) const {
  double value = 0;
  forEachSlope(1.0, std::abs(y), [&](Index mode, double slope) { value += coefficients(mode) * slope; });
  return (std::abs(y) - 1) * value;
}

}  // namespace rheokin
