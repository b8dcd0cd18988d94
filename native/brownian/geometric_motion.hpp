// The textbook test of multilevel sampling (Giles, 2008), by Euler-Maruyama:
//
//   dS = drift S dt + volatility S dW,    S(0) = 1.
#pragma once

#include <memory>

#include "brownian/ensemble.hpp"

namespace rheokin {

// Settings: those of Ensemble, drift and volatility. The first observable is max(0, S - 1), and the rest are
// 0.
std::unique_ptr<Ensemble> makeGeometricMotion(const Settings& settings);

}  // namespace rheokin
