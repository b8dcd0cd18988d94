// Runs any kernel through the one interface. The tests choose sizes that leave remainders.
#pragma once

#include "registry.hpp"
#include "test/support.hpp"

namespace rheokin {

inline std::vector<double> gradientIn(std::size_t dim) {
  if (dim == 1) return {0.6, 0, 0, 0, 0, 0, 0, 0, 0};
  if (dim == 2) return {0.2, 0.9, 0, -0.1, -0.2, 0, 0, 0, 0};
  return {0.3, 0.8, -0.2, 0.1, -0.4, 0.3, 0.2, -0.1, 0.1};
}

inline Settings settingsWith(Values values, std::size_t dim) {
  values.merge(Values{{"kernel", "spectral-fene"},
                      {"dim", static_cast<double>(dim)},
                      {"b", 10.0},
                      {"points", 1.0},
                      {"degree", 14.0},
                      {"maxOrder", 0.0},
                      {"topOrder", 0.0},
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
inline Observation<double> observe(const Values& values, std::size_t dim, double omega = 0) {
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

inline double distance(std::span<const double> first, std::span<const double> second) {
  double largest = 0;
  for (std::size_t i = 0; i < kObservables; ++i) largest = std::max(largest, std::abs(first[i] - second[i]));
  return largest;
}

inline Values withRods(Values values, std::size_t dim) {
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

}  // namespace rheokin
