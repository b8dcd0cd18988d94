#include "confined/gap_basis.hpp"

namespace rheokin {
namespace {

// A spring this long is Hookean to seven digits.
constexpr double kLongestSpring = 1e9;

// A value with its slopes in two directions.
using Jet = Eigen::Array3d;

Jet productOf(const Jet& a, const Jet& b) {
  return {a(0) * b(0), a(1) * b(0) + a(0) * b(1), a(2) * b(0) + a(0) * b(2)};
}

// radius^n p_n(t / radius) for n up to `degree`, where the p_n are orthonormal for the weight (1 - t²)^power.
std::vector<Jet> gegenbauerJets(const Jet& t, const Jet& radius2, double power, Index degree) {
  std::vector<Jet> jets = {Jet(1, 0, 0)};
  double link = 0;
  for (Index n = 1; n <= degree; ++n) {
    Jet next = productOf(t, jets[n - 1]);
    if (n > 1) next -= link * productOf(radius2, jets[n - 2]);
    const auto order = static_cast<double>(n);
    link = std::sqrt(order * (order + 2 * power) / (std::pow(2 * (order + power), 2) - 1));
    jets.emplace_back(next / link);
  }
  return jets;
}

// On (-1, 1), with weights that add up to 1. Those of gaussJacobi underflow for a long spring.
GaussRule gaussGegenbauer(double power, Index count) {
  GaussRule rule = gaussJacobi(power, power, count);
  rule.nodes = 2 * rule.nodes.array() - 1;
  for (Index node = 0; node < count; ++node) {
    double squares = 0;
    for (const Jet& jet : gegenbauerJets({rule.nodes(node), 0, 0}, {1, 0, 0}, power, count - 1))
      squares += jet(0) * jet(0);
    rule.weights(node) = 1 / squares;
  }
  return rule;
}

ByParity<Dense> splitByParity(const Dense& columns) {
  return {columns(Eigen::all, Eigen::seq(0, Eigen::last, 2)),
          columns(Eigen::all, Eigen::seq(1, Eigen::last, 2))};
}

}  // namespace

GapBasis::GapBasis(const Settings& settings)
    : b_(std::min(settings.number("b", 2, HUGE_VAL), kLongestSpring)),
      exponent_(std::min(settings.number("weightExponent", 1, HUGE_VAL), b_ / 2)),
      confinement_(settings.number("confinement", 0, 1e3)),
      half_(static_cast<Index>(settings.count("degree", 2, 1024) / 2)),
      // The higher powers of Q_x have no bearing on the stress of Hookean springs.
      degreeX_(b_ < kLongestSpring ? 2 * half_ : 2),
      heights_(static_cast<Index>(settings.count("modes", 1, 256)) + 1),
      reach_(std::min({std::sqrt(b_), 2 / confinement_,
                       (7 + 2 * std::sqrt(2 * half_)) * std::sqrt(b_ / (2 * exponent_))})),
      alongX_(gaussGegenbauer(exponent_ - 1, degreeX_ + 2)) {}

Index GapBasis::shapes(int parity) const {
  Index count = 0;
  for (Index i = parity; i <= degreeX_; i += 2) count += (2 * half_ - i - parity) / 2 + 1;
  return count;
}

// The nodes are Gauss's in the angle whose sine is Q_y / sqrt(b), in which M is smooth at the limit.
GaussRule GapBasis::ruleBetween(double least, double most, Index factors) const {
  const double narrowing = std::min(1.0, confinement_ * reach_ / 2);
  const auto forHeights = static_cast<Index>(narrowing * static_cast<double>(heights_));
  GaussRule rule = gaussLegendre(16 + factors * (half_ + forHeights + 2));
  const double first = std::asin(least / std::sqrt(b_));
  const double range = std::asin(std::min(1.0, most / std::sqrt(b_))) - first;
  const Eigen::ArrayXd angles = first + range * rule.nodes.array();
  return {std::sqrt(b_) * angles.sin(), std::sqrt(b_) * range * angles.cos() * rule.weights.array()};
}

// The polynomials are orthogonal on the disc (Koornwinder, 1975).
GapSlice GapBasis::sliceAt(double qy, double weight) const {
  const double unit = 1 / std::sqrt(b_);
  const double chord2 = 1 - qy * qy / b_;
  const Eigen::ArrayXd shares = alongX_.nodes;
  const Eigen::ArrayXd qx = std::sqrt(b_ * chord2) * shares;
  // These have M times the spring's stiffness.
  const Eigen::ArrayXd pulls =
      weight * std::exp((exponent_ - 0.5) * std::log1p(-qy * qy / b_)) * alongX_.weights.array();
  GapSlice slice;
  slice.weights = pulls * chord2 * (1 - shares.square());
  Dense integrands(qx.size(), 4);
  integrands << slice.weights, pulls * qx.square(), pulls * qy * qy, pulls * qx * qy;

  std::vector<std::vector<Jet>> ofX;
  for (const double x : qx)
    ofX.push_back(gegenbauerJets({unit * x, unit, 0}, {chord2, 0, -2 * qy / b_}, exponent_, degreeX_));
  for (int parity = 0; parity < 2; ++parity) {
    for (Dense* table : {&slice.values[parity], &slice.slopesX[parity], &slice.slopesY[parity]})
      table->resize(qx.size(), shapes(parity));
    Index shape = 0;
    for (Index i = parity; i <= degreeX_; i += 2) {
      const std::vector<Jet> ofY = gegenbauerJets({unit * qy, 0, unit}, {1, 0, 0},
                                                  exponent_ + 0.5 + static_cast<double>(i), 2 * half_ - i);
      for (Index j = parity; i + j <= 2 * half_; j += 2, ++shape) {
        for (Index node = 0; node < qx.size(); ++node) {
          const Jet jet = productOf(ofX[node][i], ofY[j]);
          slice.values[parity](node, shape) = jet(0);
          slice.slopesX[parity](node, shape) = jet(1);
          slice.slopesY[parity](node, shape) = jet(2);
        }
      }
    }
    const Dense outward = qx.matrix().asDiagonal() * slice.slopesX[parity] + qy * slice.slopesY[parity];
    slice.springPulls[parity] = (0.5 - exponent_ / b_) * pulls.matrix().asDiagonal() * outward;
    slice.moments[parity] = slice.values[parity].transpose() * integrands;
  }
  return slice;
}

ByParity<Dense> GapBasis::valuesAcross(const Column& y) const {
  return splitByParity(legendreValues((y.array() + 1) / 2, 2 * heights_));
}

// P_n' is the sum of (2k + 1) P_k over k = n - 1, n - 3 ...
ByParity<Dense> GapBasis::slopesAcross(const Column& y) const {
  Dense derivative = Dense::Zero(2 * heights_, 2 * heights_);
  for (Index n = 1; n < derivative.cols(); ++n) {
    for (Index k = n - 1; k >= 0; k -= 2) derivative(k, n) = std::sqrt((2 * n + 1) * (2 * k + 1));
  }
  return splitByParity(legendreValues((y.array() + 1) / 2, 2 * heights_) * derivative);
}

}  // namespace rheokin
