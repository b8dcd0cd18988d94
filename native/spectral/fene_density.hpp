// The density that the coefficients of fene_operator.hpp stand for.
#pragma once

#include "spectral/fene_operator.hpp"

namespace rheokin {

// On a SquareGrid.
std::vector<double> feneDensity(const FeneBasis& basis, const FeneOperator& fene, const Column& deviation,
                                double b, double weightExponent, const Settings& grid, const Job& job);

}  // namespace rheokin
