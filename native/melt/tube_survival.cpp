#include "melt/tube_survival.hpp"

#include "core/failure.hpp"

namespace rheokin {
namespace {

constexpr double kRowSpacing = 0.02;
// The frozen table has so many ages between one and twice that.
constexpr std::size_t kAgesPerDoubling = 8;
constexpr double kFirstAge = 0x1p-24;
constexpr double kLastAge = 1024;

struct RowPlace {
  int below;
  double share;  // of the row above
};

RowPlace rowOf(double retraction) {
  const double place = std::asinh(retraction) / kRowSpacing;
  return {static_cast<int>(std::floor(place)), place - std::floor(place)};
}

// exp(2 X) - I from exp(X) - I.
Dense doubled(const Dense& change) {
  return 2 * change + change * change;
}

}  // namespace

TubeSurvival::TubeSurvival(Index modes) : modes_(modes), ages_{0} {
  double gap = kFirstAge;
  while (ages_.back() < kLastAge) {
    if (ages_.back() >= 2 * kAgesPerDoubling * gap) gap *= 2;
    ages_.push_back(ages_.back() + gap);
  }
}

// Retraction leaves layers of width 2 / (pi² r) at the ends. Within these limits the survival is right to
// 1e-4, and well past the upper one the modes are unstable.
template <class MakeRow>
void TubeSurvival::cover(Table& table, double low, double high, const Job& job,
                         const MakeRow& makeRow) const {
  const double needed = std::ceil(std::sqrt(std::max(16 * high, -4 * low)));
  if (needed > static_cast<double>(mean().size())) {
    throw Failure(Failure::Kind::tooCostly,
                  "the chains retract too fast for method.modes. Raise that well above " +
                      std::to_string(mean().size()));
  }
  for (int row = rowOf(low).below; row <= rowOf(high).below + 1; ++row) {
    job.checkpoint();
    if (!table.contains(row)) table[row] = makeRow(std::sinh(row * kRowSpacing));
  }
}

void TubeSurvival::coverSteps(double low, double high, double dt, const Job& job) {
  if (std::abs(dt - dt_) > 1e-12 * dt) {
    steps_.clear();
    dt_ = dt;
  }
  cover(steps_, low, high, job, [&](double retraction) { return changeOver(retraction, dt_); });
}

void TubeSurvival::coverAges(double low, double high, const Job& job) {
  cover(frozen_, low, high, job, [&](double retraction) { return frozenRow(retraction); });
}

// The integral J of K over births obeys dJ/dt = -(decay + r drift) J + mean. This is exp(X) - I for the
// matrix X that does so to (J, 1). Leaving out I keeps the digits of the slow modes.
Dense TubeSurvival::changeOver(double retraction, double time) const {
  const Index count = mean().size();
  Dense rates = Dense::Zero(count + 1, count + 1);
  rates.topLeftCorner(count, count) = -retraction * modes_.drift - Dense(modes_.decay.asDiagonal());
  rates.col(count).head(count) = mean();
  const int halvings = std::max(0, std::ilogb(time * rates.norm()) + 11);
  const Dense small = std::ldexp(time, -halvings) * rates;
  Dense change = small;
  for (int order = 4; order > 1; --order) change = small + small * change / order;
  for (int i = 0; i < halvings; ++i) change = doubled(change);
  return change;
}

// The two rows have the integral of the survival up to each age, and its slope.
Dense TubeSurvival::frozenRow(double retraction) const {
  const Index count = mean().size();
  Dense change = changeOver(retraction, kFirstAge);
  Dense states = Dense::Zero(count + 1, 2);
  states(count, 0) = 1;
  states.col(1).head(count) = mean();
  Dense values(2, ages_.size());
  for (std::size_t k = 0; k < ages_.size(); ++k) {
    values.col(static_cast<Index>(k)) = states.topRows(count).transpose().lazyProduct(mean());
    if (k >= 2 * kAgesPerDoubling && k % kAgesPerDoubling == 0) change = doubled(change);
    states += change.lazyProduct(states).eval();
  }
  return values;
}

void TubeSurvival::step(double retraction, DenseView integrals, Index newest) const {
  const Index count = mean().size();
  const auto [below, share] = rowOf(retraction);
  const Dense change = (1 - share) * steps_.at(below) + share * steps_.at(below + 1);
  integrals += integrals * change.topLeftCorner(count, count).transpose();
  integrals.row(newest) += change.col(count).head(count).transpose();
}

// By Hermite's cubics in age. Past the last age the survival stays as it is.
void TubeSurvival::integrateFrozen(double retraction, std::span<double> ages) const {
  const auto [below, share] = rowOf(retraction);
  const Dense& lower = frozen_.at(below);
  const Dense& upper = frozen_.at(below + 1);
  for (double& age : ages) {
    const auto next = std::upper_bound(ages_.begin() + 1, ages_.end() - 1, age);
    const Index k = next - ages_.begin() - 1;
    const Eigen::Matrix2d ends = (1 - share) * lower.middleCols<2>(k) + share * upper.middleCols<2>(k);
    const double gap = next[0] - next[-1];
    const double x = std::min(1.0, (age - next[-1]) / gap);
    const double rise = ends(0, 1) - ends(0, 0);
    const double bend = (1 - x) * (gap * ends(1, 0) - rise) - x * (gap * ends(1, 1) - rise);
    age = ends(0, 0) + x * (rise + (1 - x) * bend) + ends(1, 1) * std::max(0.0, age - next[0]);
  }
}

}  // namespace rheokin
