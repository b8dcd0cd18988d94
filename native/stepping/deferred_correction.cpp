#include "stepping/deferred_correction.hpp"

#include "basis/legendre.hpp"
#include "linear/differences.hpp"

namespace rheokin {
namespace {

// The gaps between Gauss nodes are symmetric.
constexpr std::array<std::size_t, DeferredCorrection::kNodes + 1> kSlotBefore = {0, 0, 1, 2, 2, 1};

Dense interpolation(const Column& places, const Column& targets) {
  return differenceMatrix(places, targets, 0, places.size(), places.size());
}

}  // namespace

DeferredCorrection::DeferredCorrection(int order)
    : order_(order), stages_(kNodes + 1), integrals_(kNodes + 1, kNodes), fromNodes_(kNodes + 1) {
  const GaussRule rule = gaussLegendre(kNodes);
  stages_ << 0, rule.nodes;
  for (std::size_t stage = 1; stage <= kNodes; ++stage) {
    const Column within = timeOf(stage - 1) + gapBefore(stage) * rule.nodes.array();
    integrals_.row(static_cast<Index>(stage)) =
        gapBefore(stage) * rule.weights.transpose() * interpolation(rule.nodes, within);
  }
  fromNodes_ << 0, interpolation(rule.nodes, Column::Ones(1)).transpose();
  fromAll_ = interpolation(stages_, Column::Ones(1)).transpose();
}

DeferredCorrection::Step DeferredCorrection::take(StiffSystem& system, const Dense& start, double dt) const {
  system.factor(start, {1 / (dt * gapBefore(1)), 1 / (dt * gapBefore(2)), 1 / (dt * gapBefore(3))});
  Stages values = {start};
  for (std::size_t stage = 1; stage <= kNodes; ++stage)
    values[stage] =
        values[stage - 1] + system.solve(kSlotBefore[stage], system.rate(values[stage - 1], stage - 1));
  Dense lastCorrection;
  for (int sweep = 1; sweep < order_; ++sweep) lastCorrection = correct(system, values, dt);
  return {endOf(system, values, dt), lastCorrection};
}

// The error obeys e' = J e + the rate of the residual of the integral equation. Returns its value at the end.
Dense DeferredCorrection::correct(StiffSystem& system, Stages& values, double dt) const {
  Stages rates;
  for (std::size_t stage = 1; stage <= kNodes; ++stage) rates[stage] = system.rate(values[stage], stage);
  Dense atEnd = Dense::Zero(values[0].rows(), values[0].cols());
  for (std::size_t stage = 1; stage <= kNodes; ++stage) {
    const auto row = static_cast<Index>(stage);
    // The stage before has already been corrected, which carries its error forward.
    Dense right = values[stage - 1] - values[stage];
    for (std::size_t node = 0; node < kNodes; ++node)
      right += dt * integrals_(row, static_cast<Index>(node)) * rates[1 + node];
    const Dense error = system.solve(kSlotBefore[stage], right / (dt * gapBefore(stage)));
    values[stage] += error;
    atEnd += fromNodes_(row) * error;
  }
  return atEnd;
}

// The polynomial through the nodes damps stiff modes, but is only of fourth order. That through the start as
// well is the Gauss method, which damps none. Their difference is added through the filter 2 S - S², where S
// is an implicit Euler step. That is 1 to second order for slow modes, and 0 for stiff ones.
Dense DeferredCorrection::endOf(StiffSystem& system, const Stages& values, double dt) const {
  Dense end = values[0];
  Dense difference = Dense::Zero(end.rows(), end.cols());
  for (Index stage = 1; stage <= Index{kNodes}; ++stage) {
    end += fromNodes_(stage) * (values[stage] - values[0]);
    difference += (fromAll_(stage) - fromNodes_(stage)) * (values[stage] - values[0]);
  }
  const double step = dt * gapBefore(2);
  const Dense once = system.solve(kSlotBefore[2], difference / step);
  return end + 2 * once - system.solve(kSlotBefore[2], once / step);
}

}  // namespace rheokin
