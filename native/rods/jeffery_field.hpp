// Fibres without diffusion, in closed form. They follow dF/dt = (W + a E) F, and their density is that of
// closure/deformed.hpp.
#pragma once

#include <memory>

#include "core/field.hpp"

namespace rheokin {

// Settings: those of RodLaw and RodStart, and rheometer. The state is F, to within a factor.
std::unique_ptr<Field> makeJefferyField(const Settings& settings);

}  // namespace rheokin
