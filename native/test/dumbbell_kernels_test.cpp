#include "test/field_support.hpp"

namespace rheokin {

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
      std::vector<double> atRest(kObservables);
      std::fill_n(&atRest[kComponents], dim, isFene ? 10.0 / static_cast<double>(12 + dim) : 1);
      for (const bool isEuler : {true, false}) {
        const Values ensemble = {{"kernel", "brownian"},
                                 {"spring", isFene ? "fene" : "hookean"},
                                 {"scheme", isEuler ? "euler-maruyama" : "predictor-corrector"},
                                 {"points", 2.0},
                                 {"paths", 20001.0},
                                 {"dt", isEuler ? 1.0 / 75 : 2.0 / 75},
                                 {"split", isEuler ? 1.0 : 2.0},
                                 {"stride", isEuler ? 1.0 : 2.0},
                                 {"groups", isEuler ? 1.0 : 256.0},
                                 {"gaussian", dim == 2 ? 0.0 : 1.0},
                                 {"atRest", atRest}};
        CHECK(distance(observe(ensemble, dim, 2), exact) < 0.06);
      }
    }
  }
}

TEST_CASE("both kernels for dumbbells release them alike from near their limit") {
  for (std::size_t dim = 1; dim <= 3; ++dim) {
    std::vector<double> start(dim);
    start[0] = 3.16;
    Values ensemble = {{"kernel", "brownian"},
                       {"paths", 20001.0},
                       {"dt", 0.05},
                       {"start", start},
                       {"spread", std::vector<double>{2, 1, 0, 0, 1, 0, 0, 0, 1}}};
    const auto ofDumbbells = observe(ensemble, dim);
    ensemble["sampler"] = "spring-chains";
    // About five standard errors of the difference.
    CHECK(distance(observe(ensemble, dim), ofDumbbells) < 0.3);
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

TEST_CASE("the closures of FENE dumbbells stay near them in a mild flow") {
  for (std::size_t dim = 2; dim <= 3; ++dim) {
    for (const char* kernel : {"quasi-equilibrium", "yu-du-liu"}) {
      const Values closure = {
          {"kernel", kernel}, {"ansatz", "full"}, {"points", 5.0}, {"stepTolerance", 1e-4}};
      CHECK(distance(observe(closure, dim), observe({}, dim)) < 0.03);
    }
  }
}

TEST_CASE("every other kernel of FENE dumbbells agrees with the spectral one") {
  const std::vector<double> planar = {1, 0, 0, 0, -1, 0, 0, 0, 0, 0, 1, 0, 0, 0,
                                      0, 0, 0, 0, 0,  0, 0, 1, 0, 0, 0, 0, 0};
  const std::vector<std::pair<Values, double>> kernels = {
      {{{"basis", "jg1"}}, 1e-4},
      {{{"basis", "jginf"}}, 1e-4},
      {{{"scheme", "bdf2"}}, 1e-3},
      {{{"scheme", "rotation"}, {"gradients", planar}}, 1e-3},
      {{{"kernel", "lattice"}, {"scheme", "split"}}, 3e-2},
      {{{"kernel", "lattice"}, {"scheme", "upwind"}, {"angles", 47.0}, {"points", 1.0}}, 6e-2},
      {{{"kernel", "lattice"}, {"scheme", "jump"}}, 3e-2},
      {{{"kernel", "particles"}, {"isImplicit", 0.0}}, 0.15},
      {{{"kernel", "particles"}, {"isImplicit", 1.0}, {"bandwidth", 0.0}}, 0.3}};
  const Values usual = {{"points", 3.0},     {"dt", 0.01},          {"cells", 23.0},     {"angles", 23.0},
                        {"hasEntropy", 1.0}, {"startsAtRest", 1.0}, {"particles", 42.0}, {"bandwidth", 0.4},
                        {"settle", 1.0},     {"stepLimit", 1e6},    {"isOneTerm", 0.0},  {"isVirial", 1.0}};
  for (const double omega : {0.0, 3.0}) {
    const auto exact = observe({}, 2, omega);
    for (const auto& [own, allowance] : kernels) {
      Values values = own;
      values.insert(usual.begin(), usual.end());
      CHECK(distance(observe(values, 2, omega), exact) < allowance);
    }
  }
}

TEST_CASE("Hermite functions have the moments of Hookean dumbbells") {
  const Values hermite = {{"kernel", "hermite"},  {"degree", 6.0},         {"alpha", 0.5},
                          {"points", 19.0},       {"springExponent", 0.0}, {"noiseExponent", 0.0},
                          {"stressExponent", 0.0}};
  for (std::size_t dim = 1; dim <= 3; ++dim) {
    const auto exact = observe({{"kernel", "peterlin"}, {"b", HUGE_VAL}}, dim);
    for (const double dt : {0.0, 0.02}) {
      Values values = hermite;
      values["dt"] = dt;
      CHECK(distance(observe(values, dim), exact) < 1e-6 + dt);
    }
  }
}

// A network would take minutes to train under the sanitizers.
TEST_CASE("the table of the quasi-equilibrium closure follows Newton's method") {
  Values closure = {{"kernel", "quasi-equilibrium"}, {"points", 5.0}, {"stepTolerance", 1e-4}};
  const auto exact = observe(closure, 2);
  closure["map"] = "table";
  closure["formula"] = "shape-map";
  std::vector<double> numbers;
  inJob([&](Job& job) { numbers = evaluateFormula(settingsWith(closure, 2), &job); });
  numbers.pop_back();
  closure["mapNumbers"] = numbers;
  CHECK(distance(observe(closure, 2), exact) < 1e-4);
}

}  // namespace rheokin
