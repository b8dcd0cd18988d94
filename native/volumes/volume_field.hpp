// The material field of rods and fibres in finite volumes (Helzel and Otto, 2006).
#pragma once

#include <memory>

#include "core/field.hpp"

namespace rheokin {

// Settings: those of Hemisphere, RodLaw and RodStart. The steps follow from the cells.
std::unique_ptr<Field> makeVolumeField(const Settings& settings);

}  // namespace rheokin
