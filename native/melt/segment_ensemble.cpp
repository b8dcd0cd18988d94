#include "melt/segment_ensemble.hpp"

namespace rheokin {
namespace {

// The flow multiplies L² by a positive factor, and then retraction takes 2 h T e from it at the end of the
// step. That is a quadratic equation for e. Its root keeps L between 0 and its limit, and a steady state as
// it is.
Wide tensionAfter(const OttingerLaw& law, double h, const Wide& pull, const Wide& tension) {
  const Wide strain = 2 * h * pull;
  const Wide gain = strain / (1.0 - smaller(strain, 0.0));
  const Wide excess = (1 - law.inverseLimit) * tension / (1.0 + law.inverseLimit * tension);
  const Wide pulled = excess + gain * (1.0 + excess);  // L² - 1
  const double leading = 2 * h * law.tauRatio * law.inverseLimit;
  const Wide linear = 1 + 2 * h * law.tauRatio - law.inverseLimit * (1.0 + pulled);
  const Wide root = squareRoot(linear * linear + 4 * leading * pulled);
  return whereLess(0.0, linear, 2.0 * pulled / (linear + root), (root - linear) / (2 * leading));
}

}  // namespace

SegmentEnsemble::SegmentEnsemble(const Settings& settings) : Ensemble(settings) {
  require(dim() == 3, "a melt has three dimensions");
  if (settings.flag("retracts")) law_.emplace(settings);
}

void SegmentEnsemble::prepare(Job& /*job*/) {
  stretches_.resize(layout().fields());
  plans_.resize(layout().fields());
}

void SegmentEnsemble::keepState(Archive& archive, const Job& job) {
  Ensemble::keepState(archive, job);
  archive.keep(stretches_);
}

Symmetric<Wide> SegmentEnsemble::squaresOver(std::size_t member, std::size_t first, std::size_t end) const {
  Symmetric<Wide> squares = zeros<kComponents>();
  for (std::size_t bundle = first; bundle < end; bundle += layout().stripes())
    squares = combination(1.0, squares, withoutPadding(1.0, bundle), squareOf(member, bundle));
  return squares;
}

void SegmentEnsemble::accumulate(std::size_t member, std::size_t bundle, const Instant& /*instant*/,
                                 std::span<Wide> sums) const {
  const Symmetric<Wide> square = squareOf(member, bundle);
  const Wide factor = 5.0 + 5.0 * stretches_[layout().fieldOf(member, bundle)].tension;
  for (std::size_t i = 0; i < kComponents; ++i) {
    sums[i] += withoutPadding(factor * square[i] - (i < 3 ? 5.0 / 3 : 0.0), bundle);
    sums[kComponents + i] += withoutPadding(square[i], bundle);
  }
}

Gradient<double> SegmentEnsemble::gradientAt(const Leg& leg, std::size_t member) const {
  Gradient<double> kappa;
  const double gain = (leg.gainAt(leg.first) + leg.gainAt(leg.end)) / 2;
  for (std::size_t i = 0; i < kGradientSize; ++i) kappa[i] = gain * gradientOf(member, leg.drive)[i];
  return kappa;
}

void SegmentEnsemble::planStep(const Leg& leg, const Job& job) {
  const double dt = leg.dt * static_cast<double>(leg.stride);
  const GroupLayout groups = layout();
  for (std::size_t field = 0; field < groups.fields(); ++field) {
    const Tensor strain = dt * tensorFromRows(gradientAt(leg, field / groups.stripes()));
    const Tensor byColumn = (strain + strain * strain / 2).transpose();
    std::copy_n(byColumn.data(), kGradientSize, plans_[field].turn.begin());
  }
  if (!law_) return;
  const auto sumOver = [&](std::size_t member, std::size_t first, std::size_t end) {
    return squaresOver(member, first, end);
  };
  const OttingerLaw& law = *law_;
  groups.sum(job, operationsPerStep() / 8, sumOver, [&](std::size_t field, const Symmetric<Wide>& squares) {
    const Wide share = 1.0 / (squares[0] + squares[1] + squares[2]);
    const Wide tension = stretchFor(law, dt, symmetricPart(gradientAt(leg, field / groups.stripes())),
                                    combination(share, squares, 0.0, squares), stretches_[field]);
    Plan& plan = plans_[field];
    plan.noise = squareRoot(2 * leg.dt * law.diffusivity(tension));
    plan.retraction = law.retraction(tension);
    plan.spread = Wide::byPart([](const Vector& x) { return xsimd::exp(x); }, dt * plan.retraction);
  });
}

// Takes the tension through a step, over which the orientation is extrapolated, and returns its mean. It
// can afford many parts of the step.
Wide SegmentEnsemble::stretchFor(const OttingerLaw& law, double dt, const Symmetric<double>& rates,
                                 const Symmetric<Wide>& orientation, Stretch& stretch) {
  constexpr int kParts = 32;
  const Wide pull = contract(orientation, rates);
  const Wide growth = (pull - contract(stretch.orientation, rates)) * std::min(1.0, dt / stretch.step);
  Wide tension = stretch.tension;
  Wide mean = 0.0;
  for (int part = 0; part < kParts; ++part) {
    tension = tensionAfter(law, dt / kParts, pull + (part + 0.5) / kParts * growth, tension);
    mean += 1.0 / kParts * tension;
  }
  if (!isAtMost(tension, 1e100))
    throw Failure(Failure::Kind::diverged, "the stretch reached lambdaMax, where the stress is infinite");
  stretch = {tension, orientation, dt};
  return mean;
}

}  // namespace rheokin
