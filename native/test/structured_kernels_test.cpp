#include "test/field_support.hpp"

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

}  // namespace rheokin
