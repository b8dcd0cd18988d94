// The gradients that material points meet in a steady plane flow.
#pragma once

#include <vector>

#include "core/job.hpp"
#include "core/settings.hpp"

namespace rheokin {

// Settings: those of Mesh; velocity, at each node; places, where the points are half way through; stages,
// which is even; and duration, of each. Returns the mean gradient in each, as places × stages × 9. A point
// that reaches the boundary stays there, as if the flow beyond were developed.
std::vector<double> pathlineGradients(const Settings& settings, const Job& job);

}  // namespace rheokin
