// Poiseuille flow of confined dumbbells, from rest.
#pragma once

#include "core/job.hpp"
#include "core/settings.hpp"

namespace rheokin {

// Settings: those of ConfinedDumbbells, and
//   isSampled
//   steps     until `end`; or 0, for a direct steady solve
//   times     at which to read the mean and the first `probes` stations. With none, the end is a mean
//             over the second half of the steps.
// Each reading has the velocity and then the dumbbells' quantities, each at all its places. The last is of
// the end, at every station.
std::vector<double> solveConfinedFlow(const Settings& settings, Job& job);

}  // namespace rheokin
