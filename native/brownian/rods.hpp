// Brownian dynamics of the rods and fibres of rods/rod_law.hpp (Prieto, 2012):
//
//   du = (I - uu) (K u dt + sqrt(2 D) dW) - (d - 1) D u dt.
#pragma once

#include <memory>

#include "brownian/ensemble.hpp"

namespace rheokin {

// Settings: those of Ensemble, RodLaw and RodStart; and extrapolatesPaths, which makes each step twice its
// two halves less the whole. Each group of paths has a mean field of its own, so that groups stay
// independent.
std::unique_ptr<Ensemble> makeBrownianRods(const Settings& settings);

}  // namespace rheokin
