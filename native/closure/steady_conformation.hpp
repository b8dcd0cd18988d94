// The steady states of the closed equations of dumbbells. Each is a linear equation and one root.
#pragma once

#include "closure/peterlin_system.hpp"
#include "closure/yu_du_liu_system.hpp"

namespace rheokin {

// Rounding is their only error. It is measured by solving in two precisions.
void solveSteadyConformation(const PeterlinSystem& system, std::span<const double> kappa, Report& report);
void solveSteadyConformation(const YuDuLiuSystem& system, std::span<const double> kappa, Report& report);

}  // namespace rheokin
