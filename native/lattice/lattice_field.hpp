// FENE dumbbells by finite volumes, in one or two dimensions.
#pragma once

#include <memory>

#include "core/field.hpp"

namespace rheokin {

// Settings: those of SpringCells but isSquare; and
//   scheme        split, upwind or jump
//   dt            the longest step, or 0 for one in proportion to the square of the cells' size
//   startsAtRest  or else those of StartDensity
//   hasEntropy    whether the relative entropy follows the two tensors
std::unique_ptr<Field> makeLatticeField(const Settings& settings);

}  // namespace rheokin
