#include "problems/natural_neighbours.hpp"
#include "test/field_support.hpp"

namespace rheokin {
namespace {

// At the end of a drive, by a field that need not give its state.
std::vector<double> observedBy(const Values& values, std::size_t dim, double omega = 0) {
  const auto field = makeField(settingsWith(values, dim));
  const std::vector<double> kappa = gradientIn(dim);
  Drive drive = {{}, omega, 1, {1}};
  for (std::size_t point = 0; point < field->points(); ++point)
    drive.kappa.insert(drive.kappa.end(), kappa.begin(), kappa.end());
  Report report;
  inJob([&](Job& job) { field->advance(drive, report, job); });
  const auto stress =
      report.values.begin() + static_cast<std::ptrdiff_t>((field->points() - 1) * kComponents);
  std::vector<double> last(stress, stress + kComponents);
  last.resize(kObservables);
  return last;
}

std::vector<double> formulaOf(const Values& values, std::size_t dim) {
  std::vector<double> numbers;
  inJob([&](Job& job) { numbers = evaluateFormula(settingsWith(values, dim), &job); });
  return numbers;
}

Values withHistories(Values values) {
  std::vector<double> histories;
  for (const double share : {1.2, 0.5, -1.0, 1.0, 0.0, 1.0}) {
    for (const double entry : gradientIn(2)) histories.push_back(share * entry);
  }
  values.merge(Values{
      {"durations", std::vector{0.4, 1.0}}, {"histories", histories}, {"limits", std::vector(3, HUGE_VAL)}});
  return values;
}

}  // namespace

TEST_CASE("the reducers of a dumbbell agree with its harmonics") {
  for (const double omega : {0.0, 2.0}) {
    const std::vector<double> exact = observedBy({{"degree", 8.0}}, 2, omega);
    Values reduced = {{"discretisation", "spectral-fene"},
                      {"degree", 8.0},
                      {"threshold", 1e-5},
                      {"isChain", 0.0},
                      {"terms", 60.0},
                      {"dt", 0.2}};
    for (const char* kernel : {"adaptive-pod", "pgd"}) {
      reduced["kernel"] = kernel;
      CHECK(distance(observedBy(reduced, 2, omega), exact) < 1e-4);
    }
  }
}

TEST_CASE("elements and a chain of one spring are near the harmonics") {
  for (const std::size_t dim : {1, 2, 3}) {
    const auto errorWith = [&](double cells) {
      const Values elements = {{"kernel", "adaptive-pod"},
                               {"discretisation", "fene-elements"},
                               {"threshold", 1e-3},
                               {"cells", std::vector(dim, cells)}};
      return distance(observedBy(elements, dim), observedBy({{"degree", 8.0}}, dim));
    };
    const double coarse = 16.0 / static_cast<double>(1U << (dim - 1));
    CHECK(errorWith(2 * coarse) < errorWith(coarse));
  }
  const Values chain = {{"kernel", "pgd"},   {"isChain", 1.0}, {"links", 1.0}, {"hasGyration", 1.0},
                        {"threshold", 1e-5}, {"terms", 60.0},  {"dt", 0.2}};
  CHECK(distance(observedBy(chain, 1), observedBy({}, 1)) < 1e-4);
}

TEST_CASE("a trained field of a ragged number of points follows its harmonics") {
  const Values training = {{"formula", "train-pod"},
                           {"discretisation", "spectral-fene"},
                           {"degree", 8.0},
                           {"rotations", "none"},
                           {"cut", 1e-9}};
  const Values field = {{"kernel", "trained-pod"},
                        {"reducedModel", formulaOf(withHistories(training), 2)},
                        {"modes", 17.0},
                        {"points", 19.0}};
  CHECK(distance(observedBy(withHistories(field), 2), observedBy({{"degree", 8.0}}, 2)) < 1e-3);
}

TEST_CASE("a certified field trains itself") {
  const Values rods =
      withRods({{"U", 0.0}, {"tube", 0.0}, {"start", std::vector(6, 0.0)}, {"degree", 10.0}}, 2);
  Values field = withHistories({{"kernel", "reduced-basis"},
                                {"reducedModel", std::vector<double>()},
                                {"modes", 7.0},
                                {"points", 11.0},
                                {"dt", 0.005},
                                {"trainingStep", 0.1},
                                {"feedback", 0.0},
                                {"widths", std::vector<double>()}});
  field.merge(Values(rods));
  CHECK(distance(observedBy(field, 2), observedBy(rods, 2)) < 2e-3);
}

TEST_CASE("the numbers of a reduced model are checked") {
  for (const std::vector<double>& numbers :
       {std::vector{3.0}, std::vector{1e9, 1e9}, std::vector{3.0, 1.0, 1.0, 0.0, 0.0}})
    CHECK_THROWS_AS(formulaOf({{"formula", "truncated-model"}, {"reducedModel", numbers}, {"modes", 1.0}}, 2),
                    Failure);
}

TEST_CASE("natural neighbours hold linear functions, and interpolate") {
  for (const double disorder : {0.0, 0.3}) {
    Eigen::Matrix2Xd nodes(2, 36);
    for (Index i = 0; i < 6; ++i) {
      for (Index j = 0; j < 6; ++j)
        nodes.col(6 * i + j) << i + disorder * std::sin(7 * i + j), j + disorder * std::cos(i + 5 * j);
    }
    for (const Eigen::Vector2d& place :
         {Eigen::Vector2d(2.5, 2.5), Eigen::Vector2d(0.4, 3.1), Eigen::Vector2d(3.3, 1.2)}) {
      const NodeShapes shapes = naturalShapes(nodes, place);
      CHECK(shapes.values.minCoeff() > -1e-12);
      CHECK((nodes(Eigen::all, shapes.nodes) * shapes.values - place).norm() < 1e-8);
      CHECK((nodes(Eigen::all, shapes.nodes) * shapes.slopes.transpose()).isIdentity(1e-8));
    }
    Index nearest = 0;
    const NodeShapes shapes = naturalShapes(nodes, nodes.col(14) + Eigen::Vector2d(1e-4, 2e-4));
    CHECK(shapes.values.maxCoeff(&nearest) > 0.999);
    CHECK(shapes.nodes[nearest] == 14);
  }
}

}  // namespace rheokin
