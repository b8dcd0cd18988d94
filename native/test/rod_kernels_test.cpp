#include "core/density_grid.hpp"
#include "test/field_support.hpp"

namespace rheokin {

TEST_CASE("every kernel of rods agrees with harmonics") {
  const std::vector<std::pair<Values, double>> kernels = {
      {{{"points", 19.0}}, 1e-6},
      {{{"kernel", "finite-volume"}, {"cells", 18.0}, {"points", 2.0}}, 2e-2},
      {{{"kernel", "orientation-closure"}, {"closure", "bingham"}, {"points", 3.0}}, 5e-2},
      {{{"kernel", "richardson"}, {"paths", 3001.0}, {"dt", 0.2}, {"groups", 2.0}}, 0.2},
      {{{"kernel", "brownian"}, {"paths", 3001.0}, {"dt", 0.05}, {"extrapolatesPaths", 1.0}}, 0.2}};
  for (std::size_t dim = 2; dim <= 3; ++dim) {
    for (const double omega : {0.0, 3.0}) {
      const auto exact = observe(withRods({{"rheometer", 1.0}}, dim), dim, omega);
      for (const auto& [values, allowance] : kernels)
        CHECK(distance(observe(withRods(values, dim), dim, omega), exact) < allowance);
    }
  }
}

TEST_CASE("the closed form of fibres is the natural closure") {
  for (std::size_t dim = 2; dim <= 3; ++dim) {
    const Values free = {{"U", 0.0},    {"diffusivity", 0.0},    {"interaction", 0.0},
                         {"tube", 0.0}, {"startsDeformed", 1.0}, {"points", 11.0}};
    const auto by = [&](Values kernel) {
      kernel.insert(free.begin(), free.end());
      return observe(withRods(kernel, dim), dim);
    };
    CHECK(distance(by({{"kernel", "jeffery"}}),
                   by({{"kernel", "orientation-closure"}, {"closure", "natural"}})) < 1e-6);
  }
}

TEST_CASE("rods reach the steady state that Newton's method finds, and its density has unit mass") {
  for (std::size_t dim = 2; dim <= 3; ++dim) {
    const auto field = makeField(settingsWith(withRods({{"rheometer", 1.0}, {"degree", 8.0}}, dim), dim));
    inJob([&](Job& job) {
      Report report;
      field->advance({gradientIn(dim), 0, 40, {40}}, report, job);
      const Report steady = field->steady(gradientIn(dim), job);
      CHECK(distance(steady.values, report.values) < 1e-6);
      CHECK(steady.growthRate == 0);
      const Settings grid(Values{{"cells", 9.0}});
      const SphereGrid cells(grid, dim);
      const std::vector<double> density = field->density(grid, job);
      double mass = 0;
      for (std::size_t cell = 0; cell < density.size(); ++cell)
        mass += density[cell] * cells.cellArea(cell / cells.columns);
      CHECK(mass == doctest::Approx(1).epsilon(0.01));
    });
  }
}

}  // namespace rheokin
