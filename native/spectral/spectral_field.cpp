#include "spectral/spectral_field.hpp"

#include "spectral/fene_system.hpp"
#include "stepping/extrapolated_field.hpp"
#include "stepping/laguerre_stepper.hpp"

namespace rheokin {
namespace {

template <class Lane>
class SpectralField : public ExtrapolatedField<FeneSystem<Lane>> {
  using Base = ExtrapolatedField<FeneSystem<Lane>>;

 public:
  using Base::Base;

 protected:
  void prepare(Job& job) override {
    Base::prepare(job);
    const FeneBasis& basis = this->system().basis();
    for (int level = 0; 2 * level <= basis.degree; ++level) {
      for (int shell = 0; shell <= level && shell < basis.harmonics.shells(); ++shell) {
        for (Index harmonic = 0; harmonic < basis.harmonics.size(shell); ++harmonic) {
          storedRow_.push_back(basis.firstUnknown[shell] + harmonic * basis.radialCount(shell) + level - shell);
        }
      }
    }
  }

  double& unknown(std::size_t row, std::size_t point) override { return Base::unknown(storedRow_[row], point); }

 private:
  std::vector<std::size_t> storedRow_;  // of each row in the order of total degree
};

// A field of one point, with the direct solves that one gradient allows.
class SpectralRheometer : public SpectralField<double> {
 public:
  explicit SpectralRheometer(const Settings& settings)
      : SpectralField(settings),
        factorises_(settings.flag("factorise")),
        factorBytes_(spectralSize(settings).factorEntries * sizeof(double)) {}

 protected:
  void integrate(const Drive& drive, Report& report, Job& job) override {
    if (drive.omega != 0 || !factorises_) {
      SpectralField::integrate(drive, report, job);
      return;
    }
    const BlockTridiagonalSystem equations = assemble(drive.kappa, job);
    const FeneOperator& fene = system().fene();
    const LinearObserver observer = {
        fene.observationAtRest(),
        [&](const Column& u) { return fene.observeDeviation(u.data()); },
        [&](const Observation<double>& observation) { return system().isPhysical(observation); },
    };
    Eigen::Map<Column> storedState(firstState(), static_cast<Index>(rows()));
    Column state = storedState;
    ErrorLedger<double>& ledger = firstMemory().ledger;
    const double firstStep = 0.35 / (8 + tensorFromRows(drive.kappa).norm());
    LaguerreStepper(equations, observer, stepTolerance(), ledger).run(state, firstStep, drive, report, job);
    storedState = state;
    report.error = ledger.settle();
  }

  void solveSteady(std::span<const double> kappa, Report& report, Job& job) override {
    const SteadySolution solution = solveSteadyState(assemble(kappa, job), job);
    const Observation<double> observation = system().observe(solution.state.data());
    if (!system().isPhysical(observation)) {
      throw Failure(Failure::Kind::diverged, "the steady solution is not physical");
    }
    std::copy(observation.begin(), observation.end(), report.values.begin());
    report.error = tensorSizes(system().fene().observeDeviation(solution.lastCorrection.data()));
  }

 private:
  [[nodiscard]] BlockTridiagonalSystem assemble(std::span<const double> kappa, const Job& job) const {
    system().checkGradients(kappa);
    require(factorBytes_ <= kMostBytes, "the factorisation must fit in 8 GiB");
    return system().fene().assemble(system().basis().frame.toFrame(tensorFromRows(kappa)), job);
  }

  bool factorises_;
  double factorBytes_;
};

}  // namespace

std::unique_ptr<Field> makeSpectralField(const Settings& settings) {
  if (settings.flag("rheometer")) return std::make_unique<SpectralRheometer>(settings);
  return std::make_unique<SpectralField<PointLanes>>(settings);
}

SpectralSize spectralSize(const Settings& settings) {
  const FeneBasis basis(settings);
  SpectralSize size;
  for (int shell = 0; shell < basis.harmonics.shells(); ++shell) {
    const auto unknowns = static_cast<double>(basis.firstUnknown[shell + 1] - basis.firstUnknown[shell]);
    size.unknowns += unknowns;
    size.radialEntries += unknowns * static_cast<double>(basis.radialCount(shell));
    size.factorEntries += unknowns * unknowns;
    size.factorFlops += 2 * unknowns * unknowns * unknowns;
  }
  return size;
}

}  // namespace rheokin
