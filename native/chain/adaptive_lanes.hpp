// Euler-Maruyama steps that adapt to each path (Ye, 2018, equation 3.25 and Algorithm 2).
//
// A fine and a coarse path share a Brownian motion but not a grid. Time advances to whichever step ends
// first, both paths add that increment to their own, and a path that is due takes its whole step.
#pragma once

#include "chain/chain_drift.hpp"

namespace rheokin {

// The step of level 0: ten deviations of the noise do not reach the limit, and the drift is not stiff.
template <std::size_t Dim>
Wide adaptiveStep(Chain<Dim> chain, Chain<Dim> drift, const Spring& spring, double longest) {
  // A spring of a chain may pass through 0 while its neighbours pull, which needs no short step.
  const double leastLength2 = chain.size() > 1 ? 1 : 1e-300;
  Wide step = longest;
  for (std::size_t i = 0; i < chain.size(); ++i) {
    const Wide length2 = squaredLength(chain[i]);
    const Wide gap = std::sqrt(spring.b()) - squareRoot(length2);
    step = smaller(step, 0.01 * gap * gap);
    step = smaller(step, larger(length2, leastLength2) / (squaredLength(drift[i]) + 1e-300));
  }
  return step;
}

// One path in each lane, each at a time of its own.
template <std::size_t Dim>
struct AdaptiveLanes {
  // The clamp keeps a spring so far inside its limit.
  static constexpr double kMargin = 1e-6;

  AdaptiveLanes(std::size_t links, double share)
      : chain(links, zeros<Dim>()), drift(chain), noise(chain), stepShare(share) {}

  AlignedVector<Connector<Dim>> chain;
  AlignedVector<Connector<Dim>> drift;
  AlignedVector<Connector<Dim>> noise;  // since the step began
  double stepShare;                     // of the step of level 0
  Wide step = 0.0;
  Wide untilDue = HUGE_VAL;  // infinite once the path has arrived
  Wide left = 0.0;           // after this step
  Wide stepsTaken = 0.0;

  // The path's first step is empty, and only chooses the next.
  void load(std::size_t lane, Chain<Dim> source, std::size_t sourceLane, double duration) {
    for (std::size_t i = 0; i < chain.size(); ++i) {
      for (std::size_t c = 0; c < Dim; ++c) {
        chain[i][c].lane(lane) = source[i][c].lane(sourceLane);
        noise[i][c].lane(lane) = 0;
      }
    }
    step.lane(lane) = 0;
    untilDue.lane(lane) = 0;
    left.lane(lane) = duration;
  }

  void store(std::size_t lane, Chain<Dim> target, std::size_t targetLane) {
    for (std::size_t i = 0; i < chain.size(); ++i) {
      for (std::size_t c = 0; c < Dim; ++c) target[i][c].lane(targetLane) = chain[i][c].lane(lane);
    }
  }

  // Lets `interval` pass with the given noise, and moves the paths that are then due.
  void pass(const Wide& interval, Chain<Dim> increments, const Spring& spring) {
    untilDue -= interval;
    const double reach = std::sqrt(spring.b()) - kMargin;
    for (std::size_t i = 0; i < chain.size(); ++i) {
      for (std::size_t c = 0; c < Dim; ++c) {
        const Wide sum = noise[i][c] + increments[i][c];
        chain[i][c] += whereLess(0.0, untilDue, 0.0, step * drift[i][c] + sum);
        noise[i][c] = whereLess(0.0, untilDue, sum, 0.0);
      }
      if (isAtMost(squaredLength(chain[i]), reach * reach)) continue;
      chain[i] = scaled(smaller(1.0, reach / squareRoot(squaredLength(chain[i]))), chain[i]);
    }
  }

  // Chooses the next step of the paths that have just moved. `gain` is the factor on kappa at each one's
  // time.
  void plan(const Spring& spring, const double* kappa, const Wide& gain, double longest) {
    computeDrift<Dim>(chain, spring, kappa, gain, HUGE_VAL, planned_);
    const Wide next = smaller(left, stepShare * adaptiveStep<Dim>(chain, planned_, spring, longest));
    for (std::size_t i = 0; i < chain.size(); ++i) {
      for (std::size_t c = 0; c < Dim; ++c)
        drift[i][c] = whereLess(0.0, untilDue, drift[i][c], planned_[i][c]);
    }
    const Wide goesOn = whereLess(0.0, untilDue, 0.0, whereLess(0.0, left, 1.0, 0.0));
    stepsTaken += goesOn;
    step = whereLess(0.0, untilDue, step, next);
    left -= goesOn * next;
    untilDue = whereLess(0.0, untilDue, untilDue, whereLess(0.0, goesOn, next, HUGE_VAL));
  }

 private:
  AlignedVector<Connector<Dim>> planned_ = chain;
};

}  // namespace rheokin
