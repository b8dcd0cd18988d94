#include "hermite/hermite_field.hpp"

#include "closure/steady_conformation.hpp"
#include "hermite/hermite_system.hpp"
#include "stepping/extrapolated_field.hpp"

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

  std::vector<double> densityOn(const Settings& grid, const Job& /*job*/) override {
    Column coefficients = system().rest();
    for (std::size_t row = 0; row < rows(); ++row)
      coefficients(static_cast<Index>(row) + 1) += unknown(row, 0);
    return system().basis().densityOn(steady_.size() > 0 ? steady_ : coefficients, SquareGrid(grid, dim()));
  }

 private:
  Column steady_;
};

}  // namespace

std::unique_ptr<Field> makeHermiteField(const Settings& settings) {
  return std::make_unique<HermiteField>(settings);
}

}  // namespace rheokin
