// Brownian dynamics of tube segments (Gigras and Khomami, 2002), with weak order 1.
//
// A path is a direction u and a distance x from the nearer end of its chain. It is born again, isotropic,
// when x reaches 0. Where retraction does not move x, that is at the same time at every point, as in a
// configuration field.
#pragma once

#include <memory>

#include "brownian/ensemble.hpp"

namespace rheokin {

// Settings: those of SegmentEnsemble, and singleMode, which has segments reborn at a constant rate instead.
std::unique_ptr<Ensemble> makeBrownianSegments(const Settings& settings);

}  // namespace rheokin
