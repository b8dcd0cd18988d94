// FENE dumbbells by the spectral method, in steps of a given length that estimate no error.
#pragma once

#include <memory>

#include "core/field.hpp"

namespace rheokin {

// Settings: those of FeneSystem; rheometer; scheme, which is bdf2 or rotation; and dt, the longest step.
std::unique_ptr<Field> makeFixedStepField(const Settings& settings);

}  // namespace rheokin
