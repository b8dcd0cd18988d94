#include "test/field_support.hpp"

namespace rheokin {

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

}  // namespace rheokin
