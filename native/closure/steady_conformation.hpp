// The steady states of the closed equations of dumbbells.
#pragma once

#include "closure/peterlin_system.hpp"
#include "closure/power_law_springs.hpp"
#include "closure/quasi_equilibrium_system.hpp"
#include "closure/yu_du_liu_system.hpp"

namespace rheokin {

// These three are a linear equation and one root, so rounding is their only error. It is measured by solving
// in two precisions.
void solveSteadyConformation(const PeterlinSystem& system, std::span<const double> kappa, Report& report,
                             const Job& job);
void solveSteadyConformation(const YuDuLiuSystem& system, std::span<const double> kappa, Report& report,
                             const Job& job);
void solveSteadyConformation(const PowerLawSprings& springs, std::span<const double> kappa, Report& report);

void solveSteadyConformation(const QuasiEquilibriumSystem& system, std::span<const double> gradient,
                             Report& report, const Job& job);

}  // namespace rheokin
