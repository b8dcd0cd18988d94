// Adaptive configuration fields for Öttinger's model (Gigras and Khomami, 2002), with weak order 1.
//
// Cohorts of directions are born at the same times at all points, and feel the same noise there, so that a
// flow can carry them. No path moves along its chain. Each point instead weighs the cohorts by how many of
// their segments have survived its own stretch.
#pragma once

#include <memory>

#include "core/field.hpp"

namespace rheokin {

// Settings: those of SegmentEnsemble, but `paths` counts those of all cohorts; cohorts; modes, along the
// chain; and frozen, for the survival. A cohort is born with each interval of the grid, so that all strides
// have the same ones. A stride of 2 doubles their error of interpolation, as it does that of the step.
std::unique_ptr<Field> makeAdaptiveFields(const Settings& settings);

}  // namespace rheokin
