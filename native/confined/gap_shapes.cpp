#include "confined/gap_shapes.hpp"

namespace rheokin {
namespace {

// A spring this long is Hookean to seven digits.
constexpr double kLongestSpring = 1e9;

}  // namespace

GapShapes::GapShapes(const Settings& settings)
    : b_(std::min(settings.number("b", 2, HUGE_VAL), kLongestSpring)),
      exponent_(std::min(settings.number("weightExponent", 1, HUGE_VAL), b_ / 2)),
      confinement_(settings.number("confinement", 0, 1e3)),
      degree_(static_cast<Index>(settings.count("degree", 2, 1024))),
      reach_(std::min(
          {std::sqrt(b_), 2 / confinement_, (7 + 2 * std::sqrt(degree_)) * std::sqrt(b_ / (2 * exponent_))})),
      alongY_(gaussLegendre(24 + 2 * degree_)) {
  // The higher powers of Q_x have no bearing on the stress of Hookean springs.
  const Index highestOrder = b_ < kLongestSpring ? degree_ : 2;
  alongX_ = gaussGegenbauer(exponent_ - 1, highestOrder + 2);
  const Column slack = 1 - alongX_.nodes.array().square();
  alongX_.weights /= alongX_.weights.dot(slack);
  ofT_ = gegenbauerAt(alongX_.nodes, exponent_, highestOrder + 1);
  slopeOverlaps_ = ofT_.slopes.transpose() * alongX_.weights.cwiseProduct(slack).asDiagonal() * ofT_.values;

  Index shapes = 0;
  for (const Index parity : {0, 1}) {
    evens_ = shapes;
    for (Index order = parity; order <= highestOrder; order += 2) {
      families_.push_back({order, shapes, degree_ + 1 - order - parity});
      shapes += families_.back().count;
    }
  }

  GaussRule rule = ruleBetween(0, reach_);
  rule.weights.array() *= roomAt(rule.nodes).array();
  perMass_ = 1 / rule.weights.sum();
  rule.weights *= perMass_;
  centres_.resize(shapes);
  links_.resize(shapes);
  for (const Family& family : families_) orthonormalise(family, rule);
}

// Stieltjes's procedure (Gautschi, 1982).
void GapShapes::orthonormalise(const Family& family, const GaussRule& rule) {
  const Eigen::ArrayXd qy = rule.nodes;
  Eigen::ArrayXd earlier = Eigen::ArrayXd::Zero(qy.size());
  Eigen::ArrayXd factor =
      firstFactorAt(family.order, qy).values.col(0).cwiseProduct(rule.weights.cwiseSqrt());
  for (Index shape = family.first; shape < family.first + family.count; ++shape) {
    links_(shape) = factor.matrix().norm();
    factor /= links_(shape);
    centres_(shape) = (qy * factor.square()).sum();
    earlier = std::exchange(factor, ((qy - centres_(shape)) * factor - links_(shape) * earlier).eval());
  }
}

// The nodes are Gauss's in the angle whose sine is Q_y / sqrt(b), in which M is smooth at the limit.
GaussRule GapShapes::ruleBetween(double least, double most) const {
  const double first = std::asin(least / std::sqrt(b_));
  const double range = std::asin(std::min(1.0, most / std::sqrt(b_))) - first;
  // In a sliver at the limit, rounding would put nodes on it.
  const Eigen::ArrayXd sines = (first + range * alongY_.nodes.array()).sin().min(1 - 1e-14);
  // c^(2s + 1) is from M and Q_x, and one more c from the angle.
  const Eigen::ArrayXd marginal = ((exponent_ + 1) * (-sines.square()).log1p()).exp();
  return {std::sqrt(b_) * sines, perMass_ * range * marginal * alongY_.weights.array()};
}

// c^order, times Q_y if that is odd.
ValuesAndSlopes GapShapes::firstFactorAt(Index order, const Column& qy) const {
  const Eigen::ArrayXd q = qy;
  const auto power = static_cast<double>(order);
  const Eigen::ArrayXd value = (1 - q.square() / b_).pow(power / 2);
  const Eigen::ArrayXd slope = -power * q * value / (b_ - q.square());
  if (order % 2 == 0) return {value, slope};
  return {q * value, value + q * slope};
}

ValuesAndSlopes GapShapes::factorsAt(const Column& qy) const {
  Dense values(qy.size(), size());
  Dense slopes(qy.size(), size());
  for (const Family& family : families_) {
    const ValuesAndSlopes start = firstFactorAt(family.order, qy);
    values.col(family.first) = start.values / links_(family.first);
    slopes.col(family.first) = start.slopes / links_(family.first);
    for (Index shape = family.first + 1; shape < family.first + family.count; ++shape) {
      const Column offset = qy.array() - centres_(shape - 1);
      const Index before = std::max(shape - 2, family.first);
      const double link = shape == family.first + 1 ? 0 : links_(shape - 1);
      values.col(shape) = offset.cwiseProduct(values.col(shape - 1)) - link * values.col(before);
      slopes.col(shape) =
          values.col(shape - 1) + offset.cwiseProduct(slopes.col(shape - 1)) - link * slopes.col(before);
      values.col(shape) /= links_(shape);
      slopes.col(shape) /= links_(shape);
    }
  }
  return {values, slopes};
}

GapShapes::Grid GapShapes::grid() const {
  const GaussRule rule = ruleBetween(0, reach_);
  const ValuesAndSlopes factors = factorsAt(rule.nodes);
  const Column slopeOfT = perChord(rule.nodes);
  const Column& t = alongX_.nodes;
  // The nodes of t run fastest.
  const auto outer = [](const Column& ofT, const Column& ofQy) -> Column {
    return (ofT * ofQy.transpose()).reshaped();
  };

  Grid grid;
  grid.qx = outer(t, slopeOfT.cwiseInverse());
  grid.qy = outer(Column::Ones(t.size()), rule.nodes);
  grid.weights = outer(alongX_.weights.array() * (1 - t.array().square()), rule.weights);
  grid.pulls = (b_ / 2 - exponent_) * outer(alongX_.weights, rule.weights.cwiseProduct(slopeOfT.cwiseAbs2()));
  for (Dense* table : {&grid.values, &grid.slopesX, &grid.slopesY}) table->resize(grid.qx.size(), size());
  // At a fixed Q_x, dt/dQ_y is t times this.
  const Column drift = rule.nodes.cwiseProduct(slopeOfT.cwiseAbs2());
  for (const Family& family : families_) {
    const Column value = ofT_.values.col(family.order);
    const Column slope = ofT_.slopes.col(family.order);
    for (Index shape = family.first; shape < family.first + family.count; ++shape) {
      const Column factor = factors.values.col(shape);
      grid.values.col(shape) = outer(value, factor);
      grid.slopesX.col(shape) = outer(slope, factor.cwiseProduct(slopeOfT));
      grid.slopesY.col(shape) =
          outer(value, factors.slopes.col(shape)) + outer(slope.cwiseProduct(t), factor.cwiseProduct(drift));
    }
  }
  return grid;
}

// With F = Q / (c² (1 - t²)), each of them is a function of t times one of Q_y.
std::array<Dense, 4> GapShapes::momentsAt(const Column& qy) const {
  const Eigen::ArrayXd t = alongX_.nodes;
  const Eigen::ArrayXd lean = std::sqrt(b_) * qy.cwiseProduct(perChord(qy));
  const Eigen::ArrayXd ones = Eigen::ArrayXd::Ones(qy.size());
  const std::array<Column, 4> ofT = {1 - t.square(), b_ * t.square(), t.pow(0), std::sqrt(b_) * t};
  const std::array<Column, 4> ofQy = {ones, ones, lean.square(), lean};

  const Dense factors = factorsAt(qy).values;
  std::array<Dense, 4> moments;
  for (std::size_t quantity = 0; quantity < moments.size(); ++quantity) {
    const Column ofOrders = ofT_.values.transpose() * alongX_.weights.cwiseProduct(ofT[quantity]);
    moments[quantity] = ofQy[quantity].asDiagonal() * factors;
    for (const Family& family : families_)
      moments[quantity].middleCols(family.first, family.count) *= ofOrders(family.order);
  }
  return moments;
}

}  // namespace rheokin
