// Dumbbells with linear springs, by Hermite functions on the unbounded space of their connector.
#pragma once

#include <memory>

#include "core/field.hpp"

namespace rheokin {

// Settings: those of ExtrapolatedField, PowerLawSprings and HermiteBasis; and dt, which if above 0 is the
// longest backward Euler step.
std::unique_ptr<Field> makeHermiteField(const Settings& settings);

}  // namespace rheokin
