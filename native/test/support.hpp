#pragma once

#include <doctest/doctest.h>

#include "core/job.hpp"
#include "core/settings.hpp"

namespace rheokin {

// Runs body(job) as a job of its own.
template <class Body>
void inJob(const Body& body, int threads = 2) {
  Job job(threads);
  job.run([&] { body(job); });
}

using Values = std::map<std::string, Settings::Value>;

// The settings of a few FENE dumbbells, for whatever `values` leaves out.
inline Values withEnsemble(Values values) {
  const std::vector<double> none;
  values.merge(Values{{"sampler", "dumbbells"},
                      {"spring", "fene"},
                      {"beads", 2.0},
                      {"extras", ""},
                      {"start", none},
                      {"spread", none},
                      {"scheme", "predictor-corrector"},
                      {"solver", "auto"},
                      {"root", "arithmetic"},
                      {"iterationTolerance", 1e-9},
                      {"maxIterations", 200.0},
                      {"paths", 11.0},
                      {"seed", 1.0},
                      {"series", 0.0},
                      {"gaussian", 0.0},
                      {"dt", 0.3},
                      {"stepStrain", HUGE_VAL},
                      {"split", 1.0},
                      {"stride", 1.0},
                      {"headStart", 0.0},
                      {"groups", 1.0},
                      {"atRest", none},
                      {"filtered", 0.0},
                      {"giesekus", 0.0}});
  return values;
}

}  // namespace rheokin
