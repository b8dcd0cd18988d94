#include "nematic/cell_solver.hpp"
#include "test/field_support.hpp"
#include "test/flow_support.hpp"

namespace rheokin {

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

namespace {

Settings nematicWith(Values values, bool isPlanar) {
  const std::vector<double> start = {0.4, -0.17, -0.23, 0.1, isPlanar ? 0 : 0.05, 0};
  values.merge(Values{{"U", 6.0},
                      {"diffusivity", 1.0},
                      {"interaction", 0.0},
                      {"tube", 0.0},
                      {"start", start},
                      {"degree", 6.0},
                      {"gradients", gradientIn(isPlanar ? 2 : 3)},
                      {"Er", 7.0},
                      {"De", 0.8},
                      {"Re", 2.0},
                      {"anisotropy", 0.5},
                      {"elasticity", 2.0},
                      {"viscosities", std::vector{0.1, 0.2, 0.3}},
                      {"isPrinted", 0.0},
                      {"isImposed", 0.0},
                      {"nodes", 13.0}});
  return settingsWith(withRods(values, 3), 3);
}

}  // namespace

TEST_CASE("the solver of a nematic cell inverts the Jacobian of its equations") {
  for (const bool isPlanar : {true, false}) {
    inJob([&](Job& job) {
      const Settings settings = nematicWith({}, isPlanar);
      const NematicLaw law(settings, job);
      const CellEquations equations(settings, law, job);
      const CellGrid grid(Column::LinSpaced(13, -1.2, 1.2).array().sin() / std::sin(1.2));
      const Dense start = equations.start(grid);
      const Dense state = start + 1e-3 * equations.rate(start, grid, {});
      const Dense right = equations.rate(state, grid, {});
      const ShellPattern pattern(law);
      CellSolver solver(equations, pattern);
      solver.factor(state, grid, 30);
      const Dense x = solver.solve(right, grid);
      const Dense slope = (equations.rate(state + x, grid, {}) - equations.rate(state - x, grid, {})) / 2;
      CHECK((30 * x - slope - right).norm() < 1e-10 * right.norm());
    });
  }
}

TEST_CASE("a nematic cell settles alike on a moving mesh and on an even one") {
  const auto readingsWith = [](double isMoving) {
    const Values run = {{"formula", "nematic-couette"},
                        {"Er", 40.0},
                        {"isMoving", isMoving},
                        {"layer", 0.2},
                        {"order", 3.0},
                        {"dt", 0.0},
                        {"stepTolerance", 1e-3},
                        {"stepLimit", 1e3},
                        {"anchoring", 10.0},
                        {"end", 1e3},
                        {"isSteady", 1.0},
                        {"De", 0.1},
                        {"times", std::vector{0.01}},
                        {"stations", std::vector{0.3, -1.0}},
                        {"probes", 1.0}};
    std::vector<double> readings;
    inJob([&](Job& job) { readings = evaluateFormula(nematicWith(run, true), &job); });
    return readings;
  };
  // The mean of orientation.xy.
  CHECK(readingsWith(1).end()[-9] == doctest::Approx(readingsWith(0).end()[-9]).epsilon(1e-3));
}

TEST_CASE("the materials that carry themselves follow harmonics in Couette flow") {
  const auto orientationBy = [](const std::string& kernel, bool isSteady) {
    Values flow = channel(Kind::periodic, Kind::periodic, 1);
    for (const auto& [key, value] : Values{{"modulus", 0.0}, {"Wi", 1.0}, {"dt", 0.2}, {"isRigid", 1.0}})
      flow[key] = value;
    flow["steady"] = flow["isIterated"] = isSteady ? 1.0 : 0.0;
    const Values rods = {{"kernel", kernel},
                         {"dim", 2.0},
                         {"U", 0.0},
                         {"tube", 0.0},
                         {"degree", 10.0},
                         {"threshold", 0.0},
                         {"diffusivity", 0.5},
                         {"paths", 301.0},
                         {"seed", 1.0},
                         {"substeps", 2.0},
                         {"extrapolatesPaths", 1.0},
                         {"stepTolerance", 1e-4},
                         {"rheometer", 0.0},
                         {"gradients", std::vector<double>{1, 0, 0, 0, -1, 0, 0, 0, 0, 0, 1, 0, 0, 0,
                                                           0, 0, 0, 0, 0,  0, 0, 1, 0, 0, 0, 0, 0}}};
    double mean = 0;
    afterSteps(flow, withRods(rods, 2), isSteady ? 2 : 15, [&](PlaneFlow& solved, Job& /*job*/) {
      const std::size_t points = solved.mesh().pointCount();
      for (std::size_t point = 0; point < points; ++point)
        mean += solved.tensors()[(points + point) * kComponents + 3] / static_cast<double>(points);
    });
    return mean;
  };
  const double exact = orientationBy("harmonic-rods", false);
  CHECK(std::abs(orientationBy("streamline-fibres", true) - exact) < 1e-3);
  CHECK(std::abs(orientationBy("upwind-fibres", true) - exact) < 1e-3);
  CHECK(std::abs(orientationBy("lagrangian-rods", false) - exact) < 0.025);
}

TEST_CASE("networks on two subdomains give a developed flow") {
  Values flow = channel(Kind::inflow, Kind::outflow, 0);
  std::get<std::vector<double>>(flow["boundaries"])[0] = static_cast<double>(Kind::symmetry);
  flow["steady"] = flow["isIterated"] = 1.0;
  std::vector<double> subdomains;
  for (std::size_t cell = 0; cell < 2 * kColumns * kRows; ++cell)
    subdomains.push_back(cell % (2 * kRows) < 4 ? 0 : 1);
  flow["subdomains"] = subdomains;
  flow["modulus"] = 0.0;
  const Values field = {
      {"kernel", "peterlin"}, {"dim", 2.0}, {"b", HUGE_VAL}, {"stepTolerance", 1e-4}, {"rheometer", 0.0}};
  afterSteps(flow, field, 2, [](PlaneFlow& solved, Job& /*job*/) {
    const Eigen::ArrayXd exact = 1.5 * (1 - solved.mesh().nodes().row(1).array().square());
    CHECK((solved.motion().velocity.row(0).transpose().array() - exact).abs().maxCoeff() < 1e-2);
  });
}

}  // namespace rheokin
