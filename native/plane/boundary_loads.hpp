// What the fluid does to each boundary.
#pragma once

#include "plane/plane_flow.hpp"

namespace rheokin {

// For each boundary: the force on it along x and y, the anticlockwise torque about its centre, and the
// outward flux.
std::vector<double> boundaryLoads(PlaneFlow& flow, const Job& job);

}  // namespace rheokin
