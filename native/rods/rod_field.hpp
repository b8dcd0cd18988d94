// The material field of rods and fibres in harmonics.
#pragma once

#include <memory>

#include "core/field.hpp"

namespace rheokin {

// Settings: those of ExtrapolatedField and RodBasis.
std::unique_ptr<Field> makeHarmonicRods(const Settings& settings);

// The unknowns, and the entries and operations of a factorisation.
std::vector<double> harmonicRodsSize(const Settings& settings);

}  // namespace rheokin
