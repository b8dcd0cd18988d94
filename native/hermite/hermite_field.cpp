#include "hermite/hermite_field.hpp"

#include "closure/steady_conformation.hpp"
#include "hermite/backward_euler_step.hpp"
#include "stepping/extrapolated_field.hpp"
#include "stepping/fixed_step_field.hpp"

namespace rheokin {
namespace {

class HermiteField : public ExtrapolatedField<HermiteSystem> {
 public:
  using ExtrapolatedField::ExtrapolatedField;

 protected:
  void integrate(const Drive& drive, Report& report, Job& job) override {
    steady_.resize(0);
    ExtrapolatedField::integrate(drive, report, job);
  }

  // The equations are triangular by degree, so their steady state is the exact Gaussian's series, cut off.
  void solveSteady(std::span<const double> kappa, Report& report, Job& /*job*/) override {
    solveSteadyConformation(system().springs(), kappa, report);
    Symmetric<double> conformation;
    std::copy_n(&report.values[kComponents], kComponents, conformation.begin());
    steady_ = system().basis().gaussian(conformation);
  }

  std::vector<double> densityOn(const Settings& grid, const Job& job) override {
    if (steady_.size() > 0) return system().basis().densityOn(steady_, SquareGrid(grid, dim()));
    const Column u =
        Column::NullaryExpr(static_cast<Index>(rows()), [&](Index row) { return unknown(row, 0); });
    return system().densityOf(u, grid, job);
  }

 private:
  Column steady_;
};

}  // namespace

std::unique_ptr<Field> makeHermiteField(const Settings& settings) {
  if (settings.number("dt", 0, HUGE_VAL) > 0)
    return std::make_unique<FixedStepField<BackwardEulerStep>>(settings);
  return std::make_unique<HermiteField>(settings);
}

}  // namespace rheokin
