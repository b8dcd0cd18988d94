#include "melt/segment_ensemble.hpp"

namespace rheokin {

SegmentEnsemble::SegmentEnsemble(const Settings& settings) : Ensemble(settings) {
  require(dim() == 3, "a melt has three dimensions");
  if (settings.flag("retracts")) law_.emplace(settings);
}

void SegmentEnsemble::prepare(Job& /*job*/) {
  stretches_.resize(layout().fields());
  plans_.resize(layout().fields());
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
// can afford many parts of the step, in which its retraction is implicit.
Wide SegmentEnsemble::stretchFor(const OttingerLaw& law, double dt, const Symmetric<double>& rates,
                                 const Symmetric<Wide>& orientation, Stretch& stretch) {
  constexpr int kParts = 32;
  const Wide pull = contract(orientation, rates);
  const Wide growth = (pull - contract(stretch.orientation, rates)) * std::min(1.0, dt / stretch.step);
  Wide tension = stretch.tension;
  Wide mean = 0.0;
  for (int part = 0; part < kParts; ++part) {
    const Wide reach = dt / kParts * law.stiffening(tension);
    const Wide present = pull + (part + 0.5) / kParts * growth;
    tension = (tension + reach * law.squaredStretch(tension) * present) / (1.0 + law.tauRatio * reach);
    mean += 1.0 / kParts * tension;
  }
  stretch = {tension, orientation, dt};
  return mean;
}

}  // namespace rheokin
