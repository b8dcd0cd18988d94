// The fast path of Hookean and FENE dumbbells, whose steps stay in the registers.
#pragma once

#include <memory>

#include "brownian/ensemble.hpp"

namespace rheokin {

// Settings: those of SpringEnsemble, with two beads; scheme, which is predictor-corrector or euler-maruyama;
// and gaussian. Bounded increments cost less, but their sums over a stride are not the increments of a longer
// step, as the levels of a multilevel sum must be.
std::unique_ptr<Ensemble> makeBrownianDumbbells(const Settings& settings);

}  // namespace rheokin
