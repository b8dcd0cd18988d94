// The textbook test of multilevel sampling (Giles, 2008), by Euler-Maruyama:
//
//   dS = drift S dt + volatility S dW,    S(0) = 1.
#pragma once

#include <memory>

#include "brownian/ensemble.hpp"

namespace rheokin {

// Settings: those of Ensemble, drift and volatility. The only observable is the first, max(0, S - 1).
std::unique_ptr<Ensemble> makeGeometricMotion(const Settings& settings);

}  // namespace rheokin
