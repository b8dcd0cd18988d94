#pragma once

#include "spectral/fene_operator.hpp"

namespace rheokin {

// The radial matrices of any basis, by a Gauss rule that is exact for them. They are stored in full.
RadialMatrices radialByQuadrature(const FeneBasis& basis, int shell, double b, double s);

}  // namespace rheokin
