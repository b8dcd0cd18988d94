// A rheometer that solves for the density and its history together, as sums of products.
#pragma once

#include <memory>

#include "core/field.hpp"

namespace rheokin {

// Settings: isChain, and those of that SeparatedMaterial; threshold and terms, as in PgdLimits; and dt, the
// length of the early elements of time. Its log has the number of products.
std::unique_ptr<Field> makeSeparatedField(const Settings& settings);

}  // namespace rheokin
