// POD-greedy training (Knezevic, 2011, algorithm 1). The history with the largest bound is solved in all the
// harmonics, and the two leading modes of what the basis misses of it are added.
//
// The histories may be the points of an inertialess Poiseuille flow. Each shear rate is then lowered by
// feedback × the shear stress of the step before, and each pass retrains on the latest reduced flow.
#pragma once

#include "trained/reduced_model.hpp"

namespace rheokin {

// Over the points of such a flow, at its end. Both are L2 norms of the error of the shear rate.
struct CoupledErrors {
  // Equations 20 and 33. It rests on a guess at the size of the true density, so it is not a bound.
  double estimate = 0;
  double measured = 0;
};

struct GreedyOutcome {
  ReducedModel model;
  CoupledErrors coupled;
};

// Settings: those of harmonic-rods and of Histories; dt, the longest step; modes, the most; feedback; and
// widths, the share of the gap that each point has, or nothing if there is no such flow.
GreedyOutcome trainGreedily(const Settings& settings, const Job& job);

}  // namespace rheokin
