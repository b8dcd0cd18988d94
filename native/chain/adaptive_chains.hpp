// One level of a multilevel sum over bead-spring chains with adaptive steps.
#pragma once

#include <memory>

#include "brownian/ensemble.hpp"

namespace rheokin {

// Settings: those of SpringEnsemble, for one point with no twin. The steps are 1 / split of those of level 0,
// which are at most dt.
//
// With a stride above 1, the second half of the groups holds the coarse partners of the first, whose steps
// are `stride` times as long and which have no head start.
std::unique_ptr<Ensemble> makeAdaptiveChains(const Settings& settings);

}  // namespace rheokin
