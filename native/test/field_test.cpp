// Every kernel through the one interface, at sizes that leave remainders.
#include "registry.hpp"
#include "test/support.hpp"

namespace rheokin {
namespace {

using Values = std::map<std::string, Settings::Value>;

std::vector<double> gradientIn(std::size_t dim) {
  if (dim == 1) return {0.6, 0, 0, 0, 0, 0, 0, 0, 0};
  if (dim == 2) return {0.2, 0.9, 0, -0.1, -0.2, 0, 0, 0, 0};
  return {0.3, 0.8, -0.2, 0.1, -0.4, 0.3, 0.2, -0.1, 0.1};
}

Settings settingsWith(Values values, std::size_t dim) {
  values.merge(Values{{"kernel", "spectral-fene"},
                      {"dim", static_cast<double>(dim)},
                      {"b", 10.0},
                      {"points", 1.0},
                      {"degree", 14.0},
                      {"maxOrder", 0.0},
                      {"weightExponent", 1.5},
                      {"gradients", gradientIn(dim)},
                      {"stepTolerance", 1e-8},
                      {"rheometer", 0.0},
                      {"factorise", 0.0}});
  return Settings(values);
}

// The last point's observation at the end, averaged over replicas.
Observation<double> observe(const Values& values, std::size_t dim, double omega = 0) {
  const auto field = makeField(settingsWith(values, dim));
  Drive drive = {{}, omega, 1, {0, 0.333, 1}};
  const std::vector<double> kappa = gradientIn(dim);
  for (std::size_t point = 0; point < field->points(); ++point) {
    drive.kappa.insert(drive.kappa.end(), kappa.begin(), kappa.end());
  }
  Report report;
  inJob([&](Job& job) {
    field->writeState(field->readState(job), job);
    field->advance(drive, report, job);
  });
  Observation<double> mean{};
  for (std::size_t replica = 0; replica < field->replicas(); ++replica) {
    for (std::size_t i = 0; i < kObservables; ++i) {
      const std::size_t tensor = (2 * field->replicas() + replica) * kTensors + i / kComponents;
      const std::size_t index = ((tensor + 1) * field->points() - 1) * kComponents + i % kComponents;
      mean[i] += report.values[index] / static_cast<double>(field->replicas());
    }
  }
  return mean;
}

double distance(std::span<const double> first, std::span<const double> second) {
  double largest = 0;
  for (std::size_t i = 0; i < kObservables; ++i) largest = std::max(largest, std::abs(first[i] - second[i]));
  return largest;
}

}  // namespace

TEST_CASE("the spectral kernels agree with one another") {
  for (std::size_t dim = 1; dim <= 3; ++dim) {
    const auto implicit = observe({{"rheometer", 1.0}, {"factorise", 1.0}}, dim);
    CHECK(distance(observe({{"rheometer", 1.0}}, dim), implicit) < 1e-7);
    CHECK(distance(observe({{"points", 19.0}}, dim), implicit) < 1e-7);
  }
  CHECK(distance(observe({{"degree", 32.0}}, 2, 3), observe({{"rheometer", 1.0}}, 2, 3)) < 1e-6);
}

TEST_CASE("Brownian dumbbells agree with the deterministic kernels") {
  for (std::size_t dim = 1; dim <= 3; ++dim) {
    for (const bool isFene : {true, false}) {
      const auto exact =
          isFene ? observe({}, dim, 2) : observe({{"kernel", "peterlin"}, {"b", HUGE_VAL}}, dim, 2);
      for (const bool isEuler : {true, false}) {
        const Values ensemble = {{"kernel", "brownian-dumbbells"},
                                 {"spring", isFene ? "fene" : "hookean"},
                                 {"scheme", isEuler ? "euler-maruyama" : "predictor-corrector"},
                                 {"points", 2.0},
                                 {"paths", 20001.0},
                                 {"seed", 1.0},
                                 {"dt", 1.0 / 75},
                                 {"stepStrain", 1.0},
                                 {"evenSteps", isEuler ? 0.0 : 1.0},
                                 {"stride", isEuler ? 1.0 : 2.0},
                                 {"groups", isEuler ? 1.0 : 256.0},
                                 {"controlVariate", 1.0}};
        CHECK(distance(observe(ensemble, dim, 2), exact) < 0.06);
      }
    }
  }
}

TEST_CASE("the direct steady solve agrees with the quadrature of the exact density") {
  const std::vector<double> kappa = {0.5, 0.2, 0, 0.2, -0.5, 0, 0, 0, 0};
  const auto exact = evaluateFormula(settingsWith({{"formula", "fene-potential-flow"}, {"kappa", kappa}}, 3));
  for (const double maxOrder : {0.0, 12.0}) {
    const auto field = makeField(settingsWith(
        {{"rheometer", 1.0}, {"degree", 26.0}, {"maxOrder", maxOrder}, {"gradients", kappa}}, 3));
    inJob([&](Job& job) { CHECK(distance(field->steady(kappa, job).values, exact) < 1e-10); });
  }
}

TEST_CASE("shooting lands on the cycle") {
  const auto field = makeField(settingsWith({{"rheometer", 1.0}}, 2));
  Drive cycle = {gradientIn(2), 20 * M_PI, 0.1, {}, HUGE_VAL, true};
  Report report;
  inJob([&](Job& job) {
    field->advance(cycle, report, job);
    cycle.times = {0, 0.1};
    cycle.seeksCycle = false;
    field->advance(cycle, report, job);
  });
  CHECK(distance(report.values, std::span(report.values).subspan(kObservables)) < 1e-9);
}

TEST_CASE("steady FENE-P shear satisfies its cubic") {
  const auto field = makeField(settingsWith({{"kernel", "peterlin"}}, 3));
  inJob([&](Job& job) {
    const double rate = 4;
    const double stress = field->steady(std::vector<double>{0, rate, 0, 0, 0, 0, 0, 0, 0}, job).values[3];
    CHECK((2 * stress * stress + 13) * stress == doctest::Approx(10 * rate).epsilon(1e-13));
  });
}

}  // namespace rheokin
