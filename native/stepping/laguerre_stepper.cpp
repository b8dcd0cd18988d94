#include "stepping/laguerre_stepper.hpp"

#include "stepping/implicit_step_control.hpp"

namespace rheokin {

std::array<double, LaguerreStepper::kTerms + 2> laguerrePolynomials(double x) {
  std::array<double, LaguerreStepper::kTerms + 2> values = {1, 1 - x};
  for (int k = 1; k <= LaguerreStepper::kTerms; ++k) {
    values[k + 1] = ((2 * k + 1 - x) * values[k] - k * values[k - 1]) / (k + 1);
  }
  return values;
}

LaguerreStepper::LaguerreStepper(const BlockTridiagonalSystem& system, const LinearObserver& observer,
                                 double tolerance, ErrorLedger<double>& ledger)
    : system_(system), observer_(observer), tolerance_(tolerance), ledger_(ledger) {}

// Observes each power of xi = 1 - shift (shift M - A)^-1 M, and returns the state at the end of the step.
// The forcing enters the first solve only, as it would if it were one more unknown that stays constant.
Column LaguerreStepper::expand(ShiftedSolver& solver, double shift, const Column& state, const Job& job) {
  const auto laguerre = laguerrePolynomials(kPole);
  Column power = state;
  Column result = Column::Zero(state.size());
  powers_[0] = observer_.deviation(power);
  for (int k = 0; k < kTerms; ++k) {
    Column right = shift * system_.massTimes(power);
    if (k == 0) right += system_.forcing;
    const Column term = solver.solve(std::move(right), job);
    result += laguerre[k] * term;
    power -= term;
    powers_[k + 1] = observer_.deviation(power);
  }
  return result;
}

LaguerreStepper::Estimate LaguerreStepper::observeAt(double theta) const {
  const auto laguerre = laguerrePolynomials(theta * kPole);
  // The last term kept stands in for those left out. Three polynomials never all vanish.
  const double weight =
      std::max({std::abs(laguerre[kTerms - 1]), std::abs(laguerre[kTerms]), std::abs(laguerre[kTerms + 1])});
  // Very early in a step the stiff modes have not yet decayed, and the remainder is the whole last power.
  const bool isEarly = theta * kPole < 1;
  Observation<double> value = observer_.atRest;
  Observation<double> error{};
  for (std::size_t i = 0; i < kObservables; ++i) {
    for (int k = 0; k < kTerms; ++k) value[i] += laguerre[k] * (powers_[k][i] - powers_[k + 1][i]);
    error[i] = weight * std::abs(powers_[kTerms - 1][i] - powers_[kTerms][i]);
    if (isEarly) error[i] += std::abs(powers_[kTerms][i]);
  }
  return {value, tensorSizes(error)};
}

void LaguerreStepper::run(Column& state, double firstStep, const Drive& drive, Report& report, Job& job) {
  ImplicitStepControl control(tolerance_, kTerms - 1);
  ShiftedSolver solver(system_);
  std::size_t nextOutput = 0;
  double time = 0;
  double step = 0;
  double stepsLeft = 0;
  const auto changeStep = [&](double wanted) {
    if (wanted < 1e-15 * time || wanted < 1e-100) throwDiverged(time);
    stepsLeft = std::max(1.0, std::ceil((drive.duration - time) / wanted));
    step = (drive.duration - time) / stepsLeft;
    solver.factorise(kPole / step, job);
  };

  changeStep(firstStep);
  while (stepsLeft > 0) {
    checkStepLimit(++report.steps, drive);
    Column next = expand(solver, kPole / step, state, job);
    if (!next.allFinite()) throwDiverged(time);
    const double end = stepsLeft == 1 ? drive.duration : time + step;
    auto [observation, error] = observeAt(1);

    std::size_t output = nextOutput;
    for (; output < drive.times.size() && drive.times[output] <= end; ++output) {
      Estimate inside = observeAt((drive.times[output] - time) / step);
      if (drive.times[output] == time) {
        inside = {observer_.atRest, {}};
        for (std::size_t i = 0; i < kObservables; ++i) inside.value[i] += powers_[0][i];
      }
      std::copy(inside.value.begin(), inside.value.end(), &report.values[output * kObservables]);
      for (std::size_t i = 0; i < kTensors; ++i) error[i] = std::max(error[i], inside.error[i]);
    }

    const PerTensor<double> sizes = tensorSizes(observation);
    const double relativeError = ledger_.judge(sizes, error);
    if (!control.accepts(relativeError)) {
      changeStep(control.afterFailure(step, relativeError));
      continue;
    }
    ledger_.accept(sizes, error);
    state = std::move(next);
    time = end;
    nextOutput = output;
    --stepsLeft;
    if (!observer_.isPhysical(observation)) throwDiverged(time);
    job.setProgress(time / drive.duration);
    const double growth = control.growthAfterSuccess(relativeError);
    if (growth > 1 && stepsLeft > 2) changeStep(step * growth);
  }
}

}  // namespace rheokin
