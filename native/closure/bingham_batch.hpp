// The Bingham closure of many sets of eigenvalues.
#pragma once

#include "core/job.hpp"
#include "core/settings.hpp"

namespace rheokin {

// Settings: dim, and eigenvalues as points × dim. It returns quantities × points: the multipliers of all axes
// but the last, less that of the last, and then <u_i² u_j²> for i <= j. With no job it stays on this thread.
std::vector<double> binghamOfBatch(const Settings& settings, const Job* job);

}  // namespace rheokin
