// The kernels that the library can ask for by name.
#pragma once

#include <memory>

#include "core/field.hpp"

namespace rheokin {

// `kernel` in the settings names the field to build. Those made of sample paths also take `sampler`, which
// names their ensemble, and `giesekus`.
std::unique_ptr<Field> makeField(const Settings& settings);

// A calculation with no state; `formula` in the settings names it. Only one on large arrays needs a job.
std::vector<double> evaluateFormula(const Settings& settings, Job* job = nullptr);

}  // namespace rheokin
