// Independent modes of one material, each with a relaxation time of its own, as the Rouse modes of a chain
// are.
#pragma once

#include <functional>

#include "composite/composite_field.hpp"

namespace rheokin {

// Settings: those of a mode, and
//   modeTimes     the unit of time of each mode
//   modeWeights   tensors after the stress × modes. Each such tensor is a weighted sum of the modes' second
//                 tensors, and the stress is the sum of their stresses.
std::unique_ptr<Field> makeModes(const Settings& settings,
                                 const std::function<std::unique_ptr<Field>(const Settings&)>& makeMode);

}  // namespace rheokin
