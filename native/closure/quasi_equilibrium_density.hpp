#pragma once

#include "closure/quasi_equilibrium_system.hpp"

namespace rheokin {

// Settings: those of SquareGrid, and conformation.
std::vector<double> quasiEquilibriumDensity(const QuasiEquilibriumSystem& system, const Settings& settings,
                                            const Job& job);

}  // namespace rheokin
