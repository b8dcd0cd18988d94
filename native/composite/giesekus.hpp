// The Giesekus form of a chain's stress, which needs no force:
//
//   stress = kappa G + G kappa^T - dG/dt,
//
// with G a multiple of the gyration tensor (Bird, Curtiss, Armstrong and Hassager, 1987).
#pragma once

#include "brownian/ensemble.hpp"
#include "composite/composite_field.hpp"

namespace rheokin {

// Settings:
//   gyrationFactor    G is this times the ensemble's last tensor
//   hidesGyration     whether that tensor is left out of the report
//   differenceSteps   dG/dt is the slope of a parabola through three times that span so many steps, centred
//                     where the drive has room. 0 leaves it out, for a steady state.
//
// Between drives the stress stays as it was at the end of the last.
std::unique_ptr<Field> withGiesekusStress(const Settings& settings, std::unique_ptr<Ensemble> ensemble);

}  // namespace rheokin
