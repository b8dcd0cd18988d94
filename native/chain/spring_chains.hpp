// Free-draining bead-spring chains by Brownian dynamics:
//
//   dQ_i = (kappa Q_i + (F_{i-1} - 2 F_i + F_{i+1}) / 4) dt + (dW_{i+1} - dW_i) / sqrt(2).
#pragma once

#include <memory>

#include "brownian/ensemble.hpp"

namespace rheokin {

// Settings: those of SpringEnsemble, and scheme. That is euler-maruyama; euler-picard, with the settings of
// Iteration; or one of ImplicitOptions.
std::unique_ptr<Ensemble> makeSpringChains(const Settings& settings);

}  // namespace rheokin
