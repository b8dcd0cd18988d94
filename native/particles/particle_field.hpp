// Hookean and FENE dumbbells as deterministic particles.
#pragma once

#include <memory>

#include "core/field.hpp"

namespace rheokin {

// Settings: those of ParticleRules; seed, for the sample of equilibrium from which all points start;
// settle, the time for which that sample first rests; and stepLimit, for that and for a steady state.
std::unique_ptr<Field> makeParticleField(const Settings& settings);

}  // namespace rheokin
