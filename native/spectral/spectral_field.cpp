#include "spectral/spectral_field.hpp"

#include <numeric>

#include "spectral/fene_system.hpp"
#include "spectral/fixed_step_field.hpp"
#include "stepping/anderson.hpp"
#include "stepping/extrapolated_field.hpp"
#include "stepping/krylov_stepper.hpp"

namespace rheokin {
namespace {

template <class Lane>
using SpectralField = ExtrapolatedField<FeneSystem<Lane>>;

int topOrderOf(const Settings& settings) {
  const double topOrder = settings.number("topOrder", 0, settings.number("maxOrder", 0, HUGE_VAL));
  require(topOrder == 0 || topOrder >= 2, "topOrder must be at least 2");
  return static_cast<int>(topOrder);
}

// A field of one point, with the direct solves that one gradient allows.
// Settings: factorise, and for a steady solve topOrder, as FeneBasis::taperedCounts takes it.
class SpectralRheometer : public SpectralField<double> {
 public:
  explicit SpectralRheometer(const Settings& settings)
      : ExtrapolatedField(settings),
        factorises_(settings.flag("factorise")),
        topOrder_(topOrderOf(settings)),
        factorBytes_(spectralSize(settings).factorEntries * sizeof(double)) {}

 protected:
  void integrate(const Drive& drive, Report& report, Job& job) override {
    steadyState_.resize(0);
    if (drive.seeksCycle) {
      seekCycle(drive, report, job);
    } else if (drive.omega == 0 && factorises_) {
      stepImplicitly(drive, report, job);
    } else {
      ExtrapolatedField::integrate(drive, report, job);
    }
  }

  void solveSteady(std::span<const double> kappa, Report& report, Job& job) override {
    const BlockTridiagonalSystem equations = assemble(kappa, topOrder_, job);
    const SteadySolution solution = solveSteadyState(equations, job);
    const Observation<double> observation = system().observe(solution.state.data());
    if (!system().isPhysical(observation)) {
      throw Failure(Failure::Kind::diverged, "the steady solution is not physical");
    }
    std::copy(observation.begin(), observation.end(), report.values.begin());
    report.error = tensorSizes(system().fene().observeDeviation(solution.lastCorrection.data()));
    steadyState_.setZero(storedState().size());
    steadyState_(keptRows(equations)) = solution.state;
  }

  std::vector<double> densityOn(const Settings& grid, const Job& job) override {
    return system().densityOf(steadyState_.size() > 0 ? steadyState_ : Column(storedState()), grid, job);
  }

 private:
  Eigen::Map<Column> storedState() { return {firstState(), static_cast<Index>(rows())}; }

  // Where the unknowns of tapered equations lie in the state.
  [[nodiscard]] std::vector<Index> keptRows(const BlockTridiagonalSystem& equations) const {
    std::vector<Index> kept;
    Index first = 0;
    for (int shell = 0; shell < std::ssize(equations.shells); ++shell) {
      for (const Index count : equations.shells[shell].repeatSizes) {
        for (Index n = 0; n < count; ++n) kept.push_back(first + n);
        first += system().basis().radialCount(shell);
      }
    }
    return kept;
  }

  void stepImplicitly(const Drive& drive, Report& report, Job& job) {
    const BlockTridiagonalSystem equations = assemble(drive.kappa, 0, job);
    const FeneOperator& fene = system().fene();
    const LinearObserver observer = {
        fene.observationAtRest(),
        [&](const Column& u) { return fene.observeDeviation(u.data()); },
        [&](const Observation<double>& observation) { return system().isPhysical(observation); },
    };
    Column state = storedState();
    ErrorLedger<double>& ledger = firstMemory().ledger;
    const double rate = tensorFromRows(drive.kappa).norm();
    integrateLinear({equations, observer, stepTolerance(), rate}, drive, state, ledger, report, job);
    storedState() = state;
    report.error = ledger.settle();
  }

  // Shooting. Over a short period T the state changes by about T A (its distance from the periodic state),
  // so the inverse of the relaxation operator A turns that change into a good correction.
  void seekCycle(const Drive& drive, Report& report, Job& job) {
    constexpr int kMostCycles = 60;
    constexpr double kLongTime = 100;
    const auto longRelaxation = system().relaxation(kLongTime, job);
    Anderson anderson(storedState().size(), kMostCycles / 2);
    Column best = storedState();
    double leastCorrection = HUGE_VAL;
    double steps = 0;
    for (int cycle = 0, sinceBest = 0; cycle < kMostCycles && sinceBest < 8; ++cycle, ++sinceBest) {
      const Column start = storedState();
      ExtrapolatedField::integrate(drive, report, job);
      checkStepLimit(steps += report.steps, drive);
      const Column change = storedState() - start;
      Column relaxed(change.size());
      system().eulerStep(longRelaxation, 0, change.data(), change.data(), relaxed.data());
      const Column correction = change + kLongTime / drive.duration * relaxed;
      if (correction.norm() < leastCorrection) {
        leastCorrection = correction.norm();
        best = storedState();
        sinceBest = 0;
      }
      if (leastCorrection <= 0.01 * stepTolerance() * best.norm()) break;
      storedState() = anderson.next(start, correction);
      if (!system().isPhysical(system().observe(firstState()))) break;
    }
    storedState() = best;
    firstMemory() = StepMemory<double>();
    report.steps = steps;
  }

  [[nodiscard]] BlockTridiagonalSystem assemble(std::span<const double> kappa, int topOrder,
                                                const Job& job) const {
    system().checkGradients(kappa);
    require(factorBytes_ <= kMostBytes, "the factorisation must fit in 8 GiB");
    const Tensor inFrame = system().basis().frame.toFrame(tensorFromRows(kappa));
    return system().fene().assembleTapered(inFrame, topOrder, job);
  }

  bool factorises_;
  int topOrder_;
  double factorBytes_;
  Column steadyState_;
};

}  // namespace

std::unique_ptr<Field> makeSpectralField(const Settings& settings) {
  if (settings.text("scheme") != "adaptive") return makeFixedStepField(settings);
  if (settings.flag("rheometer")) return std::make_unique<SpectralRheometer>(settings);
  return std::make_unique<SpectralField<PointLanes>>(settings);
}

SpectralSize spectralSize(const Settings& settings) {
  const FeneBasis basis(settings);
  const int topOrder = topOrderOf(settings);
  SpectralSize size;
  for (int shell = 0; shell < basis.harmonics.shells(); ++shell) {
    const std::vector<Index> counts = basis.taperedCounts(shell, topOrder);
    const auto unknowns = static_cast<double>(std::reduce(counts.begin(), counts.end()));
    size.unknowns += unknowns;
    size.radialEntries += unknowns * static_cast<double>(basis.radialCount(shell));
    size.factorEntries += unknowns * unknowns;
    size.factorFlops += 2 * unknowns * unknowns * unknowns;
  }
  return size;
}

}  // namespace rheokin
