#include "rods/rod_start.hpp"

#include <numbers>

#include "basis/legendre.hpp"
#include "closure/bingham.hpp"
#include "closure/deformed.hpp"
#include "linear/principal_axes.hpp"

namespace rheokin {
namespace {

// Beyond this many times 1 / sqrt(b), exp(-b u²) is below rounding.
constexpr double kTail = 6.5;
// The nodes that such a bell takes by itself.
constexpr Index kBellNodes = 64;
// A smaller second moment is zero.
constexpr double kRounding = 1e-15;

// A Gauss rule on (-reach, reach) for the bell times a wave of the given frequency.
GaussRule bellRule(double reach, double frequency) {
  GaussRule rule = gaussLegendre(kBellNodes + static_cast<Index>(0.55 * reach * frequency));
  rule.nodes = reach * (2 * rule.nodes.array() - 1);
  return rule;
}

}  // namespace

Tensor tensorOf(const Symmetric<double>& components) {
  const auto& [xx, yy, zz, xy, xz, yz] = components;
  return Tensor{{xx, xy, xz}, {xy, yy, yz}, {xz, yz, zz}};
}

Symmetric<double> componentsOf(const Tensor& tensor) {
  return {tensor(0, 0), tensor(1, 1), tensor(2, 2), tensor(0, 1), tensor(0, 2), tensor(1, 2)};
}

RodStart::RodStart(const Settings& settings)
    : dim_(settings.count("dim", 2, 3)), isDeformed_(settings.flag("startsDeformed")) {
  const std::span<const double> given = settings.numbers("start");
  const auto isModest = [](double value) { return std::abs(value) <= 1; };
  require(given.size() == kComponents && std::ranges::all_of(given, isModest), "start must be a tensor");
  std::ranges::copy(given, deviation_.begin());
  if (isDeformed_) sharpness_.setOnes();
  if (isIsotropic()) return;

  Symmetric<Vector> moment;
  std::ranges::transform(given, moment.begin(), [](double value) { return Vector(value); });
  const PrincipalAxes principal = principalAxes(plusIdentity(moment, 1.0 / static_cast<double>(dim_), dim_));
  std::array<Vector, 3> values = principal.values;
  for (std::size_t i = 0; i < dim_; ++i) values[i] = larger(values[i], Vector(1e-20));
  const bool isCircle = dim_ == 2;
  const auto parameters =
      isDeformed_ ? deformedTo(values, isCircle).stretch : closeByBingham(values, isCircle).multiplier;
  for (std::size_t i = 0; i < 3; ++i) {
    const auto axis = static_cast<Index>(i);
    for (Index k = 0; k < 3; ++k) axes_(k, axis) = splitLanes(principal.axes[i][k])[0];
    const double parameter = splitLanes(parameters[i])[0];
    sharpness_(axis) = i >= dim_ ? 1e40 : isDeformed_ ? 1 / (parameter * parameter) : parameter;
  }
  if (!isDeformed_) return;
  sharpness_ /= sharpness_.minCoeff();
  // With no diffusion to hide it, the least spread could grow into a different answer.
  for (std::size_t i = 0; i < dim_; ++i) {
    if (splitLanes(values[i])[0] < kRounding) sharpness_(static_cast<Index>(i)) = HUGE_VAL;
  }
}

double RodStart::density(const Eigen::Vector3d& direction, double mostSharpness) const {
  const double form = (axes_.transpose() * direction).cwiseAbs2().dot(sharpness_.cwiseMin(mostSharpness));
  return isDeformed_ ? std::pow(form, -0.5 * static_cast<double>(dim_)) : std::exp(-form);
}

// The pole is the sharpest axis, and the azimuth starts from the bluntest. Each rule covers only the part of
// its range that the density reaches, so any sharpness takes the same few nodes.
std::vector<RodStart::Node> RodStart::quadrature(int degree) const {
  require(!isDeformed_, "harmonics cannot start from a deformed density");
  std::array<Index, 3> ranked = {0, 1, 2};
  std::ranges::sort(ranked, [&](Index a, Index b) { return sharpness_(a) < sharpness_(b); });
  const auto [blunt, middle, pole] = ranked;
  const auto reachAlong = [&](Index axis) {
    return kTail / std::sqrt(std::max(sharpness_(axis), kTail * kTail));
  };
  const GaussRule azimuths = bellRule(std::asin(reachAlong(middle)), degree);
  const GaussRule heights =
      dim_ == 2 ? GaussRule{Column::Zero(1), Column::Ones(1)} : bellRule(reachAlong(pole), degree);

  std::vector<Node> nodes;
  double total = 0;
  for (Index i = 0; i < heights.nodes.size(); ++i) {
    for (Index j = 0; j < azimuths.nodes.size(); ++j) {
      const double radius = std::sqrt(1 - heights.nodes(i) * heights.nodes(i));
      Eigen::Vector3d local;
      local(pole) = heights.nodes(i);
      local(middle) = radius * std::sin(azimuths.nodes(j));
      local(blunt) = radius * std::cos(azimuths.nodes(j));
      const double weight =
          heights.weights(i) * azimuths.weights(j) * std::exp(-local.cwiseAbs2().dot(sharpness_));
      nodes.push_back({axes_ * local, weight});
      total += weight;
    }
  }
  for (Node& node : nodes) node.weight /= total;
  return nodes;
}

}  // namespace rheokin
