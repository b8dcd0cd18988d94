#include "rods/rod_field.hpp"

#include "rods/factorised_rods.hpp"
#include "rods/steady_rods.hpp"
#include "stepping/extrapolated_field.hpp"
#include "stepping/laguerre_stepper.hpp"

namespace rheokin {
namespace {

struct FactorSize {
  double entries = 0;
  double operations = 0;
};

FactorSize factorSizeOf(const RodBasis& basis) {
  FactorSize size;
  for (int shell = 1; shell < basis.shells(); ++shell) {
    const auto unknowns = static_cast<double>(basis.harmonics().size(shell));
    size.entries += unknowns * unknowns;
    size.operations += 2 * unknowns * unknowns * unknowns;
  }
  return size;
}

// A field of one point, with the direct solves that one gradient allows.
class RodRheometer : public ExtrapolatedField<FactorisedRods> {
 public:
  using ExtrapolatedField::ExtrapolatedField;

 protected:
  void integrate(const Drive& drive, Report& report, Job& job) override {
    steadyState_.resize(0);
    system().checkGradients(drive.kappa);
    const bool factorises = drive.omega == 0 && isWorthFactorising(drive);
    if (factorises && !basis().law().hasMeanField()) return stepLinearly(drive, report, job);
    const Tensor drift = driftInFrame(basis(), tensorFromRows(drive.kappa));
    system().prepareSteps(job);
    system().setImplicitDrift(factorises ? std::optional(drift) : std::nullopt);
    ExtrapolatedField::integrate(drive, report, job);
  }

  void solveSteady(std::span<const double> kappa, Report& report, Job& job) override {
    system().checkGradients(kappa);
    const auto found = steadyRods(basis(), tensorFromRows(kappa), storedState(), job);
    report.error.fill(HUGE_VAL);
    if (!found) return;
    steadyState_ = found->state;
    const auto flow = flowOf(kappa);
    const Observation<double> observation = system().observe(flow, steadyState_.data());
    Observation<double> change = system().observe(flow, Column(steadyState_ + found->uncertainty).data());
    for (std::size_t i = 0; i < kObservables; ++i) change[i] -= observation[i];
    std::ranges::copy(observation, report.values.begin());
    report.error = tensorSizes(change);
    report.growthRate = found->growthRate;
  }

  std::vector<double> densityOn(const Settings& grid, const Job& job) override {
    return basis().density(steadyState_.size() > 0 ? steadyState_.data() : firstState(), grid, job);
  }

 private:
  [[nodiscard]] const RodBasis& basis() const { return system().basis(); }
  Eigen::Map<Column> storedState() { return {firstState(), static_cast<Index>(rows())}; }

  [[nodiscard]] FactorisedRods::Flow flowOf(std::span<const double> kappa) const {
    Gradient<double> gradient;
    std::ranges::copy(kappa, gradient.begin());
    return system().flow(gradient);
  }

  // Compares nominal nanoseconds. An explicit step lasts for a strain of about 3 / degree, and ends at each
  // output time. A linear system has its outputs for nothing.
  [[nodiscard]] bool isWorthFactorising(const Drive& drive) const {
    const auto [entries, operations] = factorSizeOf(basis());
    if (12 * entries * sizeof(double) > kMostBytes / 2) return false;
    const auto unknowns = static_cast<double>(rows());
    const auto outputs = static_cast<double>(drive.times.size());
    const double strain = tensorFromRows(drive.kappa).norm() * drive.duration;
    const double explicitStep = 15 * (2 * unknowns + 100);
    const double solve = 0.4 * entries + 12 * unknowns + 300;
    const double factorisation = operations / 30 + 10 * entries + 100 * unknowns;
    const double explicitSteps = strain * basis().shells() / 1.5;
    if (basis().law().hasMeanField())
      return 15 * solve * (150 + outputs) + 80 * factorisation < explicitStep * explicitSteps;
    return 200 * solve + 4 * factorisation < explicitStep * (30 + outputs + explicitSteps);
  }

  void stepLinearly(const Drive& drive, Report& report, Job& job) {
    const auto flow = flowOf(drive.kappa);
    const Tensor drift = driftInFrame(basis(), tensorFromRows(drive.kappa));
    const BlockTridiagonalSystem equations = basis().assemble(drift, flow.diffusivity, job);
    const Observation<double> isotropic =
        system().observe(flow, Column::Zero(storedState().size()).eval().data());
    const auto deviationOf = [&](const Column& u) {
      Observation<double> observation = system().observe(flow, u.data());
      for (std::size_t i = 0; i < kObservables; ++i) observation[i] -= isotropic[i];
      return observation;
    };
    const LinearObserver observer = {isotropic, deviationOf, RodLaw::isPhysical<double>};
    ErrorLedger<double>& ledger = firstMemory().ledger;
    ledger.raiseStressScale(system().leastStress(flow));
    // It follows the tolerance, as later steps do, so that no two tolerances take the same steps.
    const double firstStep = 6 * std::pow(stepTolerance(), 0.1) / (20 * flow.diffusivity + drift.norm());
    Column state = storedState();
    LaguerreStepper(equations, observer, stepTolerance(), ledger).run(state, firstStep, drive, report, job);
    storedState() = state;
    report.error = ledger.settle();
  }

  Column steadyState_;
};

}  // namespace

std::unique_ptr<Field> makeHarmonicRods(const Settings& settings) {
  if (settings.flag("rheometer")) return std::make_unique<RodRheometer>(settings);
  return std::make_unique<ExtrapolatedField<HarmonicRods<RodLanes>>>(settings);
}

std::vector<double> harmonicRodsSize(const Settings& settings) {
  const RodBasis basis(settings);
  const FactorSize size = factorSizeOf(basis);
  return {static_cast<double>(basis.unknowns()), size.entries, size.operations};
}

}  // namespace rheokin
