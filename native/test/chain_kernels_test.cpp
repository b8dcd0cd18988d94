#include "test/field_support.hpp"

namespace rheokin {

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

}  // namespace rheokin
