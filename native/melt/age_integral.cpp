#include "melt/age_integral.hpp"

#include <numbers>

#include "basis/legendre.hpp"
#include "closure/deformed.hpp"
#include "linear/principal_axes.hpp"

namespace rheokin {
namespace {

constexpr std::size_t kPanelNodes = 8;
// Of Q - I/3, which is a difference.
constexpr double kMomentRounding = 2e-15;
constexpr int kDeepestSplit = 14;

// Gauss's rule on (0, 1). The columns of `sums` give the mean and the last two Legendre coefficients.
struct PanelRule {
  GaussRule gauss = gaussLegendre(kPanelNodes);
  Dense legendre = gauss.weights.asDiagonal() * legendreValues(gauss.nodes, kPanelNodes);
  Dense sums = (Dense(kPanelNodes, 3) << legendre.col(0), legendre.rightCols(2)).finished();
};

// Q - I/3.
Symmetric<Vector> deviationAfter(const Map& map) {
  const PrincipalAxes principal = principalStretches(map);
  return principal.tensorWith(deviationBy(principal.values));
}

double largestOf(std::span<const double> values) {
  return Eigen::Map<const Column>(values.data(), std::ssize(values)).cwiseAbs().maxCoeff();
}

}  // namespace

double PastFlow::rate() const {
  return largestOf(kappa);
}

Map PastFlow::since(const Vector& back) const {
  const Vector strain = strainBefore(omega, end, back);
  Map scaled;
  for (std::size_t i = 0; i < kGradientSize; ++i) scaled[i] = kappa[i] * strain;
  return propagator(scaled, 1, 3);
}

AgeIntegral::AgeIntegral(double tolerance, const Job& job) : tolerance_(tolerance), job_(&job) {
  for (std::size_t i = 0; i < kGradientSize; ++i) later_[i] = Vector(i % 4 == 0 ? 1 : 0);
}

// The first panel has a unit of strain or of time, and each other is twice as long as all before it. None is
// longer than a quarter of a period.
void AgeIntegral::add(const PastFlow& flow, double from, double to, const Memory& memory) {
  hasFlowed_ = hasFlowed_ || flow.rate() > 0;
  if (!hasFlowed_) return;
  const double longest = flow.omega == 0 ? HUGE_VAL : std::numbers::pi / 2 / flow.omega;
  const auto rootOf = [&](double back) {
    return back == 0 ? 0 : back / (std::sqrt(age_ + back) + std::sqrt(age_));
  };
  for (double back = from; back < to;) {
    const double length = std::min(longest, std::max(1 / std::max(1.0, flow.rate()), 2 * (back - from)));
    const double next = back + 1.3 * length < to ? back + length : to;
    addPanel(flow, rootOf(back), rootOf(next), memory, 0);
    back = next;
  }
}

void AgeIntegral::pass(const PastFlow& flow, double length) {
  hasFlowed_ = hasFlowed_ || flow.rate() > 0;
  later_ = normalised(times(later_, flow.since(Vector(length))));
  age_ += length;
}

void AgeIntegral::addRest(double share) {
  const Symmetric<Vector> rest = deviationAfter(later_);
  for (std::size_t i = 0; i < kComponents; ++i) deviation_[i] += share * splitLanes(rest[i])[0];
  if (hasFlowed_) error_ += kMomentRounding;
}

// In sqrt(age), the memory of reptation has no singularity.
void AgeIntegral::addPanel(const PastFlow& flow, double low, double high, const Memory& memory, int depth) {
  static const PanelRule kRule;
  job_->checkpoint();
  ++work_;
  std::array<Symmetric<double>, 3> sums{};
  double mass = 0;
  for (std::size_t first = 0; first < kPanelNodes; first += Vector::size) {
    const Vector root = low + (high - low) * loadLanes<Vector>(kRule.gauss.nodes.data() + first);
    const Vector back = root * (2 * std::sqrt(age_) + root);
    const Vector weight = 2 * (high - low) * (std::sqrt(age_) + root) * memory(back);
    const Symmetric<Vector> deviation = deviationAfter(times(later_, flow.since(back)));
    mass += xsimd::hadd(magnitude(weight)) / kPanelNodes;
    for (std::size_t sum = 0; sum < sums.size(); ++sum) {
      const Vector factor =
          weight * loadLanes<Vector>(kRule.sums.col(static_cast<Index>(sum)).data() + first);
      for (std::size_t i = 0; i < kComponents; ++i) sums[sum][i] += xsimd::hadd(factor * deviation[i]);
    }
  }

  // The rule misses only the coefficients from twice its nodes on. If they fall steadily, those are about the
  // square of the last that it sees, and the power 3/2 leaves a margin.
  const double tail = largestOf(sums[1]) + largestOf(sums[2]);
  const double size = largestOf(sums[0]) + tail;
  const double error = tail == 0 ? 0 : tail * std::sqrt(tail / size);
  const double allowed = tolerance_ * (size_ + size) + kMomentRounding * (mass + 1e-3);
  if (error > allowed && depth < kDeepestSplit) {
    addPanel(flow, low, (low + high) / 2, memory, depth + 1);
    addPanel(flow, (low + high) / 2, high, memory, depth + 1);
    return;
  }
  deviation_ = combination(1.0, deviation_, 1.0, sums[0]);
  size_ += largestOf(sums[0]);
  error_ += error;
}

}  // namespace rheokin
