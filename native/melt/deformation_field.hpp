// Deformation fields (Peters, Hulsen and van den Brule, 2000) for the melts whose segments do not diffuse.
//
// Each point keeps the deformation since each of a fixed set of ages. It is stored as the logarithm of the
// stretch tensor, which is smooth in age and in space, and valid at any values. A step interpolates it from
// one step younger, and then strains it exactly. Since the ages are fixed, a steady flow has a steady state.
#pragma once

#include <memory>

#include "core/field.hpp"

namespace rheokin {

// Settings: ages and ageUnit, of AgeGrid; planar; rheometer; singleMode; tauRatio, which is 0 for a tube of
// fixed length; and frozen, which lets all segments survive as if the stretch had always had its present
// value.
std::unique_ptr<Field> makeDeformationField(const Settings& settings);

}  // namespace rheokin
