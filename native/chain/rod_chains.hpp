// Free-draining bead-rod (Kramers) chains by Brownian dynamics, with rods of unit length:
//
//   du_i = (kappa u_i + T_{i-1} u_{i-1} - 2 T_i u_i + T_{i+1} u_{i+1}) dt + sqrt(2) (dW_{i+1} - dW_i).
#pragma once

#include <memory>

#include "brownian/ensemble.hpp"

namespace rheokin {

// Settings: those of ChainEnsemble and of RodOptions; and filtered, which takes the stress from a trial step
// instead of from the mean over all steps.
std::unique_ptr<Ensemble> makeRodChains(const Settings& settings);

}  // namespace rheokin
