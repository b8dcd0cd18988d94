#pragma once

#include <span>

#include "core/field.hpp"

namespace rheokin {

// The steady state of FENE dumbbells under a symmetric gradient, by quadrature of the exact density
// (1 - Q²/b)^(b/2) exp(kappa : QQ). The report's error is the change under the last halving of the spacing.
Report steadyPotentialFlow(double b, int dim, std::span<const double> kappa);

}  // namespace rheokin
