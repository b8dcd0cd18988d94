// Hookean and FENE-P dumbbells by their closed moment equation.
#pragma once

#include <memory>

#include "core/field.hpp"

namespace rheokin {

// Settings: those of ExtrapolatedField and PeterlinSystem.
std::unique_ptr<Field> makePeterlinField(const Settings& settings);

}  // namespace rheokin
