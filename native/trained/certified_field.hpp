// A certified reduced basis as a material field.
#pragma once

#include <memory>

#include "core/field.hpp"

namespace rheokin {

// Settings: those of ResidualWatch; dt, the longest step; and reducedModel. If that is empty the field trains
// its own, with the settings of trainGreedily and trainingStep. Its log has the bound on the stress at each
// output time, over all the points.
std::unique_ptr<Field> makeCertifiedField(const Settings& settings);

// Its numbers are the modes, the two coupled errors, and then the model.
std::vector<double> trainCertifiedModel(const Settings& settings, const Job& job);

}  // namespace rheokin
