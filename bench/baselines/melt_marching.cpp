// Baseline: the steady shear stress of Öttinger's model by the forward Euler steps of Lozinski et al. (2003),
// on the engine's own operator.
//
// usage: melt_marching DEGREE MODES DT STEPS
// Prints the seconds taken and stress.xy as JSON, at rate 3 with tauRatio 50 and lambdaMax 21.
#include <chrono>
#include <cstdio>
#include <cstdlib>

#include "melt/ottinger_system.hpp"

int main(int count, char** arguments) try {
  using namespace rheokin;
  if (count != 5) return 2;
  std::array<double, 4> given{};
  for (std::size_t i = 0; i < given.size(); ++i) given[i] = std::strtod(arguments[i + 1], nullptr);
  const auto [degree, modes, dt, steps] = given;
  const Gradient<double> kappa = {0, 3, 0, 0, 0, 0, 0, 0, 0};
  const Settings settings({{"degree", degree},
                           {"modes", modes},
                           {"gradients", std::vector<double>(kappa.begin(), kappa.end())},
                           {"tauRatio", 50.0},
                           {"lambdaMax", 21.0},
                           {"delta1", -1.0},
                           {"delta2", -1.0},
                           {"dim", 3.0},
                           {"shape", 1.0},
                           {"U", 0.0},
                           {"diffusivity", 1.0},
                           {"interaction", 0.0},
                           {"tube", 0.0},
                           {"elastic", 1.0},
                           {"viscous", 0.0},
                           {"start", std::vector<double>(kComponents)},
                           {"startsDeformed", 0.0},
                           {"leastStress", 0.0}});

  const auto start = std::chrono::steady_clock::now();
  OttingerSystem<double> system(settings);
  Job job(1);
  job.run([&] {
    system.prepare(job);
    system.prepareSteps(job);
  });
  const auto flow = system.flow(kappa);
  std::vector<double> state(system.rows());
  std::vector<double> rates(system.rows());
  for (auto step = static_cast<long>(steps); step > 0; --step) {
    system.flowTerm(flow, state.data(), rates.data(), nullptr);
    for (std::size_t row = 0; row < state.size(); ++row) state[row] += dt * rates[row];
  }
  const double value = system.observe(flow, state.data())[3];
  const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
  std::printf("{\"seconds\": %.9g, \"value\": %.17g}\n", elapsed.count(), value);
  return 0;
} catch (const std::exception& error) {
  std::fputs(error.what(), stderr);
  return 1;
}
