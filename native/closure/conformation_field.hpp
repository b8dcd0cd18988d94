// Dumbbells by a closed equation for their conformation.
#pragma once

#include <memory>

#include "core/field.hpp"

namespace rheokin {

// Settings: those of ExtrapolatedField and of their System.
std::unique_ptr<Field> makePeterlinField(const Settings& settings);
std::unique_ptr<Field> makeQuasiEquilibriumField(const Settings& settings);
std::unique_ptr<Field> makeYuDuLiuField(const Settings& settings);

}  // namespace rheokin
