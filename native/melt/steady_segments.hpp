// The steady density of Öttinger's model at a given stretch.
#pragma once

#include "melt/contour_modes.hpp"
#include "rods/rod_basis.hpp"

namespace rheokin {

// Solves A Y - Y M^T + g b^T = 0, where Y is harmonics × modes, A and g are those of rods, M is the decay
// plus the drift along the chain, and b has the modes' means. In the Schur form of M that takes one banded
// solve for each mode, or complex pair (Bartels and Stewart, 1972). The eigenvectors of M would not be safe.
// Returns Y b, the harmonics averaged along the chain.
// `flow` has the equations of rods with no diffusion.
Column steadySegments(BlockTridiagonalSystem flow, const RodLaw& rods, const ContourModes& modes,
                      double diffusivity, double retraction, const Job& job);

}  // namespace rheokin
