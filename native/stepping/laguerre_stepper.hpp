// Adaptive L-stable steps of order 10 for a linear system with constant coefficients.
#pragma once

#include <functional>

#include "linear/block_tridiagonal.hpp"
#include "stepping/error_ledger.hpp"

namespace rheokin {

// How the stepper sees a state: the observation is `atRest` plus a linear function of it.
struct LinearObserver {
  Observation<double> atRest;
  std::function<Observation<double>(const Column&)> deviation;
  std::function<bool(const Observation<double>&)> isPhysical;
};

// The exponential is replaced by the rational function with a single real pole (Nørsett, 1974)
//
//   exp(theta z) ≈ (1 - xi) sum_{k < 11} L_k(theta x) xi^k,   xi = z / (z - x),
//
// where L_k are the Laguerre polynomials. One real factorisation serves all steps of a given length, and
// the same eleven solves give the solution at any fraction theta of the step.
class LaguerreStepper {
 public:
  static constexpr int kTerms = 11;
  // At theta = 1 the function is bounded by 1 in the left half plane for 6.04 ≤ x ≤ 6.80.
  // No longer series, up to 24 terms, has such a range.
  static constexpr double kPole = 6.5;

  LaguerreStepper(const BlockTridiagonalSystem& system, const LinearObserver& observer, double tolerance,
                  ErrorLedger<double>& ledger);

  // Takes `state` through the drive, and fills the values and steps of the report.
  void run(Column& state, double firstStep, const Drive& drive, Report& report, Job& job);

 private:
  struct Estimate {
    Observation<double> value;
    PerTensor<double> error;
  };

  Column expand(ShiftedSolver& solver, double shift, const Column& state, const Job& job);
  [[nodiscard]] Estimate observeAt(double theta) const;

  const BlockTridiagonalSystem& system_;
  const LinearObserver& observer_;
  double tolerance_;
  ErrorLedger<double>& ledger_;
  std::array<Observation<double>, kTerms + 1> powers_{};  // the deviations observed in xi^k u
};

// L_0(x) ... L_{kTerms + 1}(x).
std::array<double, LaguerreStepper::kTerms + 2> laguerrePolynomials(double x);

}  // namespace rheokin
