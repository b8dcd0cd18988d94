// The closed equation for the second moments of rods and fibres.
#pragma once

#include <memory>

#include "core/field.hpp"

namespace rheokin {

// Settings: those of ExtrapolatedField and RodLaw; start, as for RodStart; and closure, which is linear,
// quadratic, hybrid, natural, bingham, or fitted with its weights.
std::unique_ptr<Field> makeOrientationClosure(const Settings& settings);

}  // namespace rheokin
