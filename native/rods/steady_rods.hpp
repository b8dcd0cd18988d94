// Steady states of rods in harmonics. At a given mean field and crowding the equations are linear, so
// Newton's method acts on those few numbers alone.
#pragma once

#include <optional>

#include "rods/rod_basis.hpp"

namespace rheokin {

struct SteadyRods {
  Column state;
  Column uncertainty;     // a change of the state that is as large as its error
  double growthRate = 0;  // under disturbances of any symmetry
};

// The steady state near `guess`, if there is one. The gradient is in the laboratory's axes.
std::optional<SteadyRods> steadyRods(const RodBasis& basis, const Tensor& kappa, const Column& guess,
                                     const Job& job);

// W + a E, in the basis's frame.
Tensor driftInFrame(const RodBasis& basis, const Tensor& kappa);

}  // namespace rheokin
