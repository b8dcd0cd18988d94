// A model from snapshot_pod.hpp as a material field.
#pragma once

#include <memory>

#include "core/field.hpp"

namespace rheokin {

// Settings: those of ExtrapolatedField and ResidualWatch; reducedModel; and modes, the most to use. The
// residual is the rate of the next modes, each by its effect on what is observed.
std::unique_ptr<Field> makeTrainedField(const Settings& settings);

}  // namespace rheokin
