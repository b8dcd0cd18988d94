// The weights of adaptive fields.
#include "melt/cohort_weights.hpp"
#include "melt/ottinger_law.hpp"
#include "test/support.hpp"

namespace rheokin {
namespace {

constexpr double kPaperStep = 1e-4 * M_PI * M_PI;

// After so many steps at one retraction, from age 0 on.
std::vector<double> weightsAfter(std::size_t steps, double dt, std::size_t cohorts, std::size_t modes,
                                 double retraction, bool isFrozen) {
  CohortGrid grid(cohorts);
  CohortWeights survival(cohorts, modes, isFrozen, 1);
  survival.allocate(1);
  std::vector<double> found;
  inJob([&](Job& job) {
    for (std::size_t step = 0; step < steps; ++step) {
      survival.record(grid.add(step));
      grid.grow(dt, 0);
      survival.step(grid, {&retraction, 1}, dt, job);
    }
    survival.weigh(grid, {&retraction, 1}, job, [&](std::size_t /*tube*/, std::span<double> weights) {
      found.assign(weights.rbegin(), weights.rend());
    });
  });
  return found;
}

}  // namespace

// The printed W0 and W1 are each off by up to 2.6%, but not their sum. The last column is W0 by an
// independent, converged solution.
TEST_CASE("the weights are those of Table 2 of Gigras and Khomami (2002)") {
  const std::vector<std::array<double, 7>> table = {
      {1, .015062, .012447, .008114, .006561, .005664, .015045},
      {1 + 1.0 / 64, .014907, .012142, .007815, .006267, .005373, .014890},
      {1 + 1.0 / 32, .014880, .011737, .007537, .005994, .005104, .014744},
      {1.0625, .014609, .011215, .007033, .005503, .004624, .014473},
      {1.125, .014145, .010337, .006202, .004706, .003854, .014008},
      {1.25, .013482, .009019, .005036, .003619, .002829, .013307},
      {1.5, .012638, .007505, .003758, .002485, .001807, .01244}};
  const OttingerLaw law(
      Settings({{"tauRatio", 21.0}, {"lambdaMax", 21.0}, {"delta1", -1.0}, {"delta2", -1.0}}));
  for (const auto& row : table) {
    const double square = row[0] * row[0];
    const double retraction = law.retraction((square - 1) / (1 - square * law.inverseLimit));
    for (const bool isFrozen : {false, true}) {
      const std::vector<double> weights = weightsAfter(8, kPaperStep, 8, 32, retraction, isFrozen);
      CAPTURE(row[0]);
      CHECK(std::abs(weights[0] + weights[1] - row[1] - row[2]) < 5e-6);
      CHECK(std::abs(weights[0] - row[6]) < 5e-6);
      for (std::size_t k = 2; k < 5; ++k)
        CHECK(std::abs(weights[k] - row[k + 1]) < (row[0] < 1.5 ? 2e-6 : 3e-5));
    }
  }
}

TEST_CASE("under a constant retraction exact survival is frozen, and the fewest modes allowed suffice") {
  for (const auto& [retraction, modes] : {std::pair(-25.0, 10), {0.0, 6}, {4.0, 8}, {25.0, 20}}) {
    const std::vector<double> exact = weightsAfter(300, 0.01, 12, modes, retraction, false);
    const std::vector<double> frozen = weightsAfter(300, 0.01, 12, 2 * modes + 8, retraction, true);
    const double rate = retraction;
    CAPTURE(rate);
    for (std::size_t k = 0; k < exact.size(); ++k) CHECK(std::abs(exact[k] - frozen[k]) < 2e-4);
  }
}

}  // namespace rheokin
