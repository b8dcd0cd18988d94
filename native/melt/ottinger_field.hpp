// The material field of Öttinger's model in harmonics and contour modes.
#pragma once

#include <memory>

#include "core/field.hpp"

namespace rheokin {

// Settings: those of ExtrapolatedField and OttingerSystem.
std::unique_ptr<Field> makeOttingerField(const Settings& settings);

}  // namespace rheokin
