// Euler-Maruyama for bead-spring chains, of weak order 1 (Somasi et al., 2002, section 3.2).
//
// A move that would take any spring beyond Q² = b (1 - sqrt(dt)) is rejected (Öttinger, 1996), which biases
// the result. Picard's iteration repeats the move with the drift at its end, until that stops changing.
#pragma once

#include <optional>

#include "chain/chain_drift.hpp"
#include "chain/iteration.hpp"

namespace rheokin {

template <std::size_t Dim>
class EulerStepper : public ChainStepper<Dim> {
 public:
  EulerStepper(const Spring& spring, const std::optional<Iteration>& picard, std::size_t links, double dt)
      : spring_(spring),
        picard_(picard),
        dt_(dt),
        limit_(spring.b() * std::max(1 - std::sqrt(dt), 1e-3)),
        moved_(links),
        drift_(links) {}

  Wide run(Chain<Dim> chain, const double* kappa, const ChainSteps<Dim>& batch) override {
    Wide rejections = 0.0;
    for (std::size_t step = 0; step < batch.steps; ++step) {
      const Connector<Dim>* noise = &batch.noise[step * chain.size()];
      std::ranges::copy(chain, moved_.begin());
      isRejected_ = 0.0;
      move(chain, noise, kappa, batch.gain[step]);
      for (std::size_t round = 0; picard_; ++round) {
        if (round == picard_->most) picard_->stall("the springs", dt_);
        const Wide change2 = move(chain, noise, kappa, batch.gain[step + 1]);
        if (picard_->isMet(change2, static_cast<double>(chain.size()))) break;
      }
      for (std::size_t i = 0; i < chain.size(); ++i) {
        for (std::size_t c = 0; c < Dim; ++c)
          chain[i][c] = whereLess(isRejected_, 0.5, moved_[i][c], chain[i][c]);
      }
      rejections += isRejected_;
    }
    return rejections;
  }

 private:
  // Moves from the chain with the drift of the last move's end. Returns the squared change of that end.
  Wide move(Chain<Dim> chain, const Connector<Dim>* noise, const double* kappa, double gain) {
    computeDrift<Dim>(moved_, spring_, kappa, gain, limit_, drift_);
    Wide change2 = 0.0;
    for (std::size_t i = 0; i < chain.size(); ++i) {
      for (std::size_t c = 0; c < Dim; ++c) {
        const Wide end = chain[i][c] + dt_ * drift_[i][c] + noise[i][c];
        const Wide change = end - std::exchange(moved_[i][c], end);
        change2 += change * change;
      }
      if (!spring_.isBounded()) continue;
      // A spring that started beyond the limit may only shorten.
      const Wide limit = larger(limit_, squaredLength(chain[i]));
      isRejected_ = whereLess(squaredLength(moved_[i]), limit, isRejected_, 1.0);
    }
    return whereLess(isRejected_, 0.5, change2, 0.0);
  }

  const Spring& spring_;
  std::optional<Iteration> picard_;
  double dt_;
  double limit_;
  AlignedVector<Connector<Dim>> moved_;
  AlignedVector<Connector<Dim>> drift_;
  Wide isRejected_ = 0.0;
};

}  // namespace rheokin
