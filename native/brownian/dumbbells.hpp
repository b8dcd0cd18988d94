// Hookean and FENE dumbbells by Brownian dynamics.
#pragma once

#include <memory>

#include "core/field.hpp"

namespace rheokin {

// Settings: those of Ensemble; spring ("hookean", or "fene" with b); and scheme ("predictor-corrector"
// or "euler-maruyama").
//
// Row `path × dim + i` of the state is component i of that path's connector.
std::unique_ptr<Field> makeBrownianDumbbells(const Settings& settings);

}  // namespace rheokin
