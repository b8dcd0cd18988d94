#include "melt/ottinger_field.hpp"

#include "linear/small_newton.hpp"
#include "melt/ottinger_system.hpp"
#include "melt/steady_segments.hpp"
#include "stepping/extrapolated_field.hpp"

namespace rheokin {
namespace {

class OttingerRheometer : public ExtrapolatedField<OttingerSystem<double>> {
 public:
  using ExtrapolatedField::ExtrapolatedField;

 protected:
  void integrate(const Drive& drive, Report& report, Job& job) override {
    steadyMeans_.resize(0);
    system().prepareSteps(job);
    ExtrapolatedField::integrate(drive, report, job);
  }

  // The search starts from the greatest tension, where the density is smoothest.
  void solveSteady(std::span<const double> gradient, Report& report, Job& job) override {
    system().checkGradients(gradient);
    const OttingerLaw& law = system().law();
    const RodBasis& basis = system().basis();
    const Tensor kappa = tensorFromRows(gradient);
    const BlockTridiagonalSystem flow = basis.assemble(basis.frame().toFrame(kappa), 0, job);
    Observation<double> earlier{};
    Observation<double> latest{};
    std::array<double, 2> tensions{};
    const auto excess = [&](double tension) {
      steadyMeans_ = steadySegments(flow, basis.law(), system().modes(), law.diffusivity(tension),
                                    law.retraction(tension), job);
      const Symmetric<double> deviation = system().tensorFrom(steadyMeans_.data());
      earlier = std::exchange(latest, observeMelt(tension, deviation));
      tensions = {tensions[1], tension};
      return tension - law.balancing(std::max(0.0, contract(componentsOf(strainRate(kappa)), deviation)));
    };
    const double most = strainRate(kappa).isZero(0) ? 0 : law.balancing(strainRate(kappa).norm());
    const Root root = risingRoot(excess, most, most, kRootTolerance);

    // What is left of the root moves the observation as the step before did.
    const double share = root.lastStep(0) == 0 ? 0 : root.lastStep(0) / (tensions[1] - tensions[0]);
    Observation<double> change;
    for (std::size_t i = 0; i < kObservables; ++i) {
      change[i] = share * (latest[i] - earlier[i]);
      report.values[i] = latest[i] + change[i];
    }
    report.error = tensorSizes(change);
  }

  std::vector<double> densityOn(const Settings& grid, const Job& job) override {
    Column means = steadyMeans_;
    if (means.size() == 0) {
      means.resize(system().basis().unknowns());
      system().average(firstState(), {means.data(), static_cast<std::size_t>(means.size())});
    }
    return system().basis().density(means.data(), grid, job);
  }

 private:
  static constexpr double kRootTolerance = 1e-12;

  Column steadyMeans_;
};

}  // namespace

std::unique_ptr<Field> makeOttingerField(const Settings& settings) {
  if (settings.flag("rheometer")) return std::make_unique<OttingerRheometer>(settings);
  return std::make_unique<ExtrapolatedField<OttingerSystem<RodLanes>>>(settings);
}

}  // namespace rheokin
