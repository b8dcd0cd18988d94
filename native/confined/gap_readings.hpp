// What a confined density has at one height, as linear functions of its coefficients.
#pragma once

#include "confined/gap_basis.hpp"

namespace rheokin {

// A row for each quantity, and a column for each unknown of the even and then the odd parity.
Dense readingsAt(const GapBasis& basis, double height);

// The same, of a slice whose polynomials in y add up to `across`. The density has its own sums.
void addReadings(const GapSlice& slice, const ByParity<Dense>& ofBeads, const ByParity<Dense>& ofSprings,
                 Dense& readings);

}  // namespace rheokin
