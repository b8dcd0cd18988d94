// Every kernel through the one interface, at sizes that leave remainders.
#include "core/density_grid.hpp"
#include "registry.hpp"
#include "test/support.hpp"

namespace rheokin {
namespace {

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
                      {"factorise", 0.0},
                      {"basis", "total-degree"},
                      {"map", "newton"}});
  if (std::get<std::string>(values["kernel"]) == "spectral-fene") values.emplace("scheme", "adaptive");
  return Settings(withEnsemble(values));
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
      const std::size_t tensor = (2 * field->replicas() + replica) * field->tensors() + i / kComponents;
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

Values withRods(Values values, std::size_t dim) {
  const std::vector<double> start = {0.2, dim == 2 ? -0.2 : -0.05, dim == 2 ? 0 : -0.15, 0.1, 0, 0};
  values.merge(Values{{"kernel", "harmonic-rods"},
                      {"sampler", "rods"},
                      {"shape", 0.9},
                      {"U", 2.0},
                      {"diffusivity", 0.3},
                      {"interaction", 0.05},
                      {"tube", 1.0},
                      {"elastic", 0.9},
                      {"viscous", 0.5},
                      {"leastStress", 0.0},
                      {"start", start},
                      {"startsDeformed", 0.0},
                      {"extrapolatesPaths", 0.0},
                      {"planar", 0.0}});
  return values;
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

TEST_CASE("every solver takes a chain along the same paths") {
  for (std::size_t dim = 1; dim <= 3; ++dim) {
    for (const std::string spring : {"hookean", "fene", "ilc", "wlc"}) {
      Values chain = {{"kernel", "brownian"},
                      {"sampler", "spring-chains"},
                      {"spring", spring},
                      {"beads", 5.0},
                      {"paths", 37.0},
                      {"points", 2.0},
                      {"dt", 0.2},
                      {"extras", "endToEnd gyration springLength4 bondAngleCos2 momentGenerating"}};
      const auto usual = observe(chain, dim, 2);
      for (const std::string solver :
           {"two-colour", "gauss-seidel", "jacobi", "sor", "newton", "newton-iterative"}) {
        chain["solver"] = solver;
        CHECK(distance(observe(chain, dim, 2), usual) < 1e-6);
      }
      chain["solver"] = "auto";
      chain["root"] = "table";
      CHECK(distance(observe(chain, dim, 2), usual) < 1e-3);
    }
  }
}

TEST_CASE("rods keep their length, whichever way their tensions and their stress are found") {
  for (std::size_t dim = 2; dim <= 3; ++dim) {
    Values rods = {{"kernel", "brownian"},
                   {"sampler", "rod-chains"},
                   {"beads", 6.0},
                   {"dt", 2e-3},
                   {"solver", "newton"}};
    const auto byNewton = observe(rods, dim);
    CHECK(byNewton[6] + byNewton[7] + byNewton[8] == doctest::Approx(1).epsilon(1e-8));
    rods["solver"] = "picard";
    rods["filtered"] = 1.0;
    CHECK(observe(rods, dim)[6] == doctest::Approx(byNewton[6]).epsilon(1e-4));
  }
}

TEST_CASE("the levels of every kind sample the same chain") {
  const Values chain = {{"beads", 3.0}, {"spring", "hookean"}, {"paths", 1024.0}, {"groups", 2.0},
                        {"dt", 0.05},   {"split", 2.0},        {"stride", 2.0}};
  const auto exact = observe({{"kernel", "peterlin-modes"},
                              {"b", HUGE_VAL},
                              {"modeTimes", std::vector{2.0, 2.0 / 3}},
                              {"modeWeights", std::vector{0.5, 0.5}}},
                             2);
  for (Values level : {Values{{"kernel", "brownian"}, {"sampler", "adaptive-chains"}},
                       Values{{"kernel", "level"}, {"sampler", "spring-chains"}, {"scheme", "euler-picard"}},
                       Values{{"kernel", "multilevel-sum"},
                              {"sampler", "spring-chains"},
                              {"levelPaths", std::vector{1024.0, 33.0}},
                              {"giesekus", 1.0},
                              {"extras", "gyration"},
                              {"hidesGyration", 1.0},
                              {"gyrationFactor", 6.0},
                              {"differenceSteps", 10.0}}}) {
    level.insert(chain.begin(), chain.end());
    CHECK(observe(level, 2)[6] == doctest::Approx(exact[6]).epsilon(0.12));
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

TEST_CASE("the kernels of melts agree with one another") {
  const auto by = [](Values values, double omega) {
    values.merge(Values{{"singleMode", 1.0},
                        {"ages", 60.0},
                        {"ageUnit", 0.1},
                        {"lifetime", 1.0},
                        {"frozen", 0.0},
                        {"modes", 3.0},
                        {"lambdaMax", 5.0},
                        {"delta1", -1.0},
                        {"delta2", -1.0},
                        {"U", 0.0},
                        {"tube", 0.0},
                        {"start", std::vector<double>(kComponents)}});
    return observe(withRods(values, 3), 3, omega);
  };
  for (const double omega : {0.0, 3.0}) {
    for (const auto& [kernel, tauRatio] :
         {std::pair("doi-edwards", 0.0), std::pair("mead-larson-doi", 4.0)}) {
      CHECK(distance(by({{"kernel", kernel}, {"tauRatio", tauRatio}, {"stepTolerance", 1e-5}}, omega),
                     by({{"kernel", "deformation-fields"}, {"tauRatio", tauRatio}, {"points", 3.0}}, omega)) <
            3e-3);
    }
    const Values ottinger = {{"kernel", "ottinger"}, {"tauRatio", 4.0}, {"degree", 6.0}};
    const auto with = [&](Values more) {
      more.insert(ottinger.begin(), ottinger.end());
      return by(more, omega);
    };
    CHECK(distance(with({{"rheometer", 1.0}}), with({{"points", 19.0}})) < 1e-6);
    const Values sampled = {{"kernel", "brownian"}, {"sampler", "segments"}, {"retracts", 1.0},
                            {"singleMode", 0.0},    {"paths", 3001.0},       {"dt", 0.05}};
    CHECK(distance(with(sampled), with({{"rheometer", 1.0}})) < 0.2);
    for (const double frozen : {0.0, 1.0}) {
      const Values adaptive = {{"kernel", "adaptive-fields"},
                               {"retracts", 1.0},
                               {"cohorts", 9.0},
                               {"modes", 7.0},
                               {"frozen", frozen},
                               {"paths", 3001.0},
                               {"dt", 0.05},
                               {"points", 3.0},
                               {"groups", 1 + 31 * frozen}};
      CHECK(distance(with(adaptive), with({{"rheometer", 1.0}})) < 0.2);
    }
  }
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
  for (std::size_t dim = 1; dim <= 3; ++dim)
    CHECK(distance(observe(hermite, dim), observe({{"kernel", "peterlin"}, {"b", HUGE_VAL}}, dim)) < 1e-6);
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

TEST_CASE("confined dumbbells flow alike by their density and by a sample") {
  const auto flowRateOf = [](Values values) {
    values.merge(Values{{"formula", "confined-flow"},
                        {"confinement", 0.7},
                        {"force", 1.0},
                        {"solventViscosity", 1.0},
                        {"modes", 3.0},
                        {"degree", 4.0},
                        {"weightExponent", 5.0},
                        {"paths", 4128.0},
                        {"end", 8.0},
                        {"times", std::vector<double>()},
                        {"stations", std::vector{0.3, -1.0}},
                        {"probes", 1.0}});
    std::vector<double> readings;
    inJob([&](Job& job) { readings = evaluateFormula(settingsWith(values, 2), &job); });
    return readings[readings.size() - 15];
  };
  const double steady = flowRateOf({{"isSampled", 0.0}, {"steps", 0.0}});
  CHECK(flowRateOf({{"isSampled", 0.0}, {"steps", 81.0}, {"times", std::vector{0.0, 3.3}}}) ==
        doctest::Approx(steady).epsilon(1e-3));
  CHECK(flowRateOf({{"isSampled", 1.0}, {"steps", 80.0}}) == doctest::Approx(steady).epsilon(0.02));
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
