// FENE dumbbells by the Jacobi × harmonics Galerkin method.
#pragma once

#include <memory>

#include "core/field.hpp"

namespace rheokin {

// Settings: scheme; and if that is adaptive, those of ExtrapolatedField and FeneSystem. A rheometer also
// takes `factorise`, which lets it step through a constant flow with the whole operator implicit.
std::unique_ptr<Field> makeSpectralField(const Settings& settings);

// What a basis will cost, found without building it.
struct SpectralSize {
  double unknowns = 0;
  double radialEntries = 0;  // multiplications in one implicit relaxation step
  double factorEntries = 0;  // stored by one factorisation
  double factorFlops = 0;
};

SpectralSize spectralSize(const Settings& settings);

}  // namespace rheokin
