// A nematic between plates at y = -1 and 1 that slide at -De and De, and anchor its rods.
#pragma once

#include "core/job.hpp"
#include "core/settings.hpp"

namespace rheokin {

// Settings: those of NematicLaw, CellEquations and CellMarch, where the rods' start is the anchored state;
// anchoring, its angle in degrees; end, the time to run for, or to settle within; isSteady; times; stations;
// and probes, the number of stations that are read at the times.
//
// Returns a reading at each time and one at the end. Each is quantities × places, with the mean over the gap
// before the stations. The quantities are the velocity along x and z, the shear rate, the traction along x
// and z, the director's angles in and out of the plane, the order, the biaxiality and the six components of
// <uu>.
std::vector<double> solveNematicCouette(const Settings& settings, Job& job);

}  // namespace rheokin
