// The standard error of paths that share one mean field, and so are not independent.
//
// Giving each group a field of its own would make the groups replicas, but would multiply the bias of a
// finite field by their number. So the mean comes from one field of all the paths. A second, smaller ensemble
// of separate groups gives the scatter about it.
#pragma once

#include "composite/levels.hpp"

namespace rheokin {

// Settings: those of the sampler, whose groups must each have their own mean field.
std::unique_ptr<Field> makePooled(const Settings& settings, const MakeSampler& makeSampler);

}  // namespace rheokin
