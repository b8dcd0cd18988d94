#include "stepping/krylov_stepper.hpp"

#include <optional>

namespace rheokin {
namespace {

// The sizes of the space at which the solution is found, and compared with that at the size before.
constexpr std::array<Index, 14> kTrialSizes = {14, 20, 26, 32, 40, 48, 58, 70, 84, 102, 124, 150, 190, 240};
// In fast shear of long springs the equations have spurious growing modes. Long L-stable steps damp those,
// but the space is drawn to them. A solution that still blows up at this size is taken as the sign.
constexpr Index kLargestUnstable = 58;
// Rounding in the recurrence would hide a finer error.
constexpr double kFinestKrylovTolerance = 1e-11;
// Of the tolerance: what the small system's steps may use, and how far the end state may be off. The rest of
// the state reaches the tensors only in a later drive, and then damped.
constexpr double kShareOfSteps = 0.03;
constexpr double kShareOfState = 30;
constexpr double kMostSmallSteps = 600;
// The steps of the whole system are not begun unless so many are allowed.
constexpr double kFewestWholeSteps = 30;

using ObservationRows = Eigen::Matrix<double, kObservables, Eigen::Dynamic>;

// It follows the tolerance, as later steps do, so that no two tolerances take the same steps.
double firstStepFor(double tolerance, double rate) {
  return 1.75 * std::pow(tolerance, 0.1) / (8 + rate);
}

// The solution in a space of one size.
struct Projected {
  Column coefficients;  // at the end
  Report report;

  [[nodiscard]] Eigen::Map<const ObservationRows> observations() const {
    return {report.values.data(), kObservables, std::ssize(report.values) / Index{kObservables}};
  }
};

// Arnoldi's recurrence Z V = V H + (a last column), started from v = (shift M - A)^-1 (A u + f).
class KrylovSpace {
 public:
  KrylovSpace(const BlockTridiagonalSystem& system, const LinearObserver& observer, double shift,
              const Column& start, const Job& job)
      : system_(system), observer_(observer), solver_(system), shift_(shift), atStart_(observer.atRest) {
    solver_.factorise(shift, job);
    const Observation<double> deviation = observer.deviation(start);
    for (std::size_t i = 0; i < kObservables; ++i) atStart_[i] += deviation[i];
    next_ = solver_.solve(system.rate(start), job);
    firstNorm_ = next_.stableNorm();
    nextNorm_ = firstNorm_;
  }

  [[nodiscard]] Column changeOf(const Column& coefficients) const { return basis_ * coefficients; }

  // Returns false if Z leads nowhere new.
  bool growTo(Index size, const Job& job) {
    const Index earlier = basis_.cols();
    basis_.conservativeResize(next_.size(), size);
    hessenberg_.conservativeResizeLike(Dense::Zero(size, size));
    observed_.conservativeResize(Eigen::NoChange, size);
    for (Index column = earlier; column < size; ++column) {
      if (!(nextNorm_ > 1e-280 && nextNorm_ < HUGE_VAL)) return false;
      if (column > 0) hessenberg_(column, column - 1) = nextNorm_;
      next_ /= nextNorm_;
      basis_.col(column) = next_;
      observed_.col(column) = Column::Map(observer_.deviation(next_).data(), kObservables);
      next_ = solver_.solve(shift_ * system_.massTimes(next_), job);
      // Gram-Schmidt twice, which keeps the basis orthogonal to rounding.
      const auto known = basis_.leftCols(column + 1);
      for (int pass = 0; pass < 2; ++pass) {
        const Column overlaps = known.transpose() * next_;
        next_.noalias() -= known * overlaps;
        hessenberg_.col(column).head(column + 1) += overlaps;
      }
      nextNorm_ = next_.norm();
    }
    return true;
  }

  // With u = start + V y, the equations are H dy/dt = shift ((H - I) y + |v| e_1). Nothing, if they blow up.
  std::optional<Projected> solve(const Drive& drive, double tolerance, double rate, Job& job) const {
    const Index size = basis_.cols();
    job.checkpoint();
    BlockTridiagonalSystem small;
    BlockTridiagonalSystem::Shell& only = small.shells.emplace_back();
    small.fullMass = hessenberg_;
    only.mass = small.fullMass.sparseView();
    const Dense rates = shift_ * (small.fullMass - Dense::Identity(size, size));
    only.diagonal.resize(size, size);
    only.repeated = &rates;
    only.repeatSizes = {size};
    small.forcing = shift_ * firstNorm_ * Column::Unit(size, 0);
    const auto deviation = [&](const Column& y) {
      Observation<double> observation;
      Eigen::Matrix<double, kObservables, 1>::Map(observation.data()).noalias() = observed_ * y;
      return observation;
    };
    const LinearObserver observer = {atStart_, deviation, observer_.isPhysical};
    Projected solution = {Column::Zero(size), {}};
    solution.report.values.resize(drive.times.size() * kObservables);
    ErrorLedger<double> ledger;
    try {
      LaguerreStepper(small, observer, tolerance, ledger)
          .run(solution.coefficients, firstStepFor(tolerance, rate), drive, solution.report, job);
    } catch (const Failure& failure) {
      if (failure.kind() == Failure::Kind::cancelled || failure.kind() == Failure::Kind::input) throw;
      return std::nullopt;
    }
    solution.report.error = ledger.settle();
    return solution;
  }

 private:
  const BlockTridiagonalSystem& system_;
  const LinearObserver& observer_;
  ShiftedSolver solver_;
  double shift_;
  Observation<double> atStart_;
  Dense basis_;
  Dense hessenberg_;
  ObservationRows observed_;  // in each vector of the basis
  Column next_;
  double firstNorm_ = 0;
  double nextNorm_ = 0;
};

// The largest component of each tensor, at any time.
PerTensor<double> peaksOf(const ObservationRows& observations) {
  Observation<double> largest;
  Column::Map(largest.data(), kObservables) = observations.cwiseAbs().rowwise().maxCoeff();
  return tensorSizes(largest);
}

// The error is also measured at times of our own, however few outputs the drive has.
Drive withOwnTimes(Drive drive) {
  constexpr int kOwnTimes = 4;
  drive.stepLimit = kMostSmallSteps;
  for (int i = 1; i <= kOwnTimes; ++i) drive.times.push_back(drive.duration * i / kOwnTimes);
  std::ranges::sort(drive.times);
  return drive;
}

// Enters the difference between two sizes in the ledger, if it is small enough.
bool accept(const Projected& latest, const Projected& lower, const Column& start, double tolerance,
            ErrorLedger<double>& ledger) {
  const PerTensor<double> sizes = peaksOf(latest.observations());
  PerTensor<double> errors = peaksOf(latest.observations() - lower.observations());
  Column stateError = latest.coefficients;
  stateError.head(lower.coefficients.size()) -= lower.coefficients;
  const double stateSize = std::max(latest.coefficients.stableNorm(), start.stableNorm());
  if (ledger.judge(sizes, errors) > tolerance) return false;
  if (stateError.stableNorm() > kShareOfState * tolerance * stateSize) return false;
  for (std::size_t i = 0; i < kTensors; ++i) errors[i] += latest.report.error[i];
  ledger.accept(sizes, errors);
  return true;
}

// Changes nothing unless it succeeds.
bool integrateByKrylov(const LinearProblem& problem, const Drive& drive, Column& state,
                       ErrorLedger<double>& ledger, Report& report, Job& job) {
  const auto& [system, observer, tolerance, rate] = problem;
  const Drive probed = withOwnTimes(drive);
  // The space converges fastest for the motions whose rate is near the shift.
  KrylovSpace space(system, observer, 4 + 1.5 * rate + 8 / drive.duration, state, job);
  std::optional<Projected> earlier;
  for (const Index size : kTrialSizes) {
    if (2 * size > state.size() || !space.growTo(size, job)) return false;
    const std::optional<Projected> latest = space.solve(probed, kShareOfSteps * tolerance, rate, job);
    const std::optional<Projected> lower = std::exchange(earlier, latest);
    if (!latest && size >= kLargestUnstable) return false;
    if (!lower || !latest || !accept(*latest, *lower, state, tolerance, ledger)) continue;

    state += space.changeOf(latest->coefficients);
    for (std::size_t i = 0; i < drive.times.size(); ++i) {
      const Index column = std::ranges::lower_bound(probed.times, drive.times[i]) - probed.times.begin();
      Column::Map(&report.values[i * kObservables], kObservables) = latest->observations().col(column);
    }
    report.steps += std::ceil(static_cast<double>(size) / LaguerreStepper::kTerms);
    return true;
  }
  return false;
}

}  // namespace

void integrateLinear(const LinearProblem& problem, const Drive& drive, Column& state,
                     ErrorLedger<double>& ledger, Report& report, Job& job) {
  const bool mayProject = problem.tolerance >= kFinestKrylovTolerance;
  if (mayProject && integrateByKrylov(problem, drive, state, ledger, report, job)) return;
  checkStepLimit(kFewestWholeSteps, drive);
  LaguerreStepper(problem.system, problem.observer, problem.tolerance, ledger)
      .run(state, firstStepFor(problem.tolerance, problem.rate), drive, report, job);
}

}  // namespace rheokin
