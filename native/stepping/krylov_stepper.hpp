// A linear system with constant coefficients, through a whole drive with one factorisation.
#pragma once

#include "stepping/laguerre_stepper.hpp"

namespace rheokin {

struct LinearProblem {
  const BlockTridiagonalSystem& system;
  const LinearObserver& observer;
  double tolerance;
  double rate;  // the size of the gradient, in the unit of the slowest relaxation
};

// Takes `state` through the drive, and fills the values and steps of the report.
//
// The change of the state is sought in the Krylov space of Z = shift (shift M - A)^-1 M (van den Eshof and
// Hochbruck, 2006), where a few dozen vectors hold it at all times. The small system that is left takes the
// steps of LaguerreStepper, which damp any stiff mode that the projection has made unstable. If the space
// does not converge, the whole system takes those steps instead.
void integrateLinear(const LinearProblem& problem, const Drive& drive, Column& state,
                     ErrorLedger<double>& ledger, Report& report, Job& job);

}  // namespace rheokin
