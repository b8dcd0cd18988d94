// Brownian rods that drift with a plane flow, each with noise of its own (Prieto, 2012).
//
// Their moments are averages at the corners of the cells, in which a rod counts by its area coordinate. They
// are linear in between, and so is the mean field.
#pragma once

#include <memory>

#include "core/field.hpp"

namespace rheokin {

// Settings: those of RodLaw and RodStart; paths, the rods that start in each cell; seed; substeps, the rods'
// steps in one of the flow; and extrapolatesPaths.
std::unique_ptr<Field> makeLagrangianRods(const Settings& settings);

}  // namespace rheokin
