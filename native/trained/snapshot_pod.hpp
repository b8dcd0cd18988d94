// A basis from snapshots, by POD in the inner product that measures a state by its effect on what is observed
// (Rowley, 2005). The stress depends on a thin layer of the density, which the plain norm would neglect.
//
// A material has no axes of its own. If the model is to serve gradients in any direction, one set of radial
// modes serves all the harmonics that rotations mix. That keeps the model frame-indifferent, and its matrices
// sparse.
#pragma once

#include "trained/reduced_model.hpp"

namespace rheokin {

// The one table of such a model has a row for each mode, and these columns. Modes descend in weight. Those of
// a family with the same weight are copies of one another, and stand side by side.
enum ModeColumn : Index { kModeWeight, kModeFamily, kModeCopy, kModeColumns };

// Settings: those of makeAffineOperator and Histories; rotations, which is none, about-z or all; and cut, the
// least weight of a mode beside the greatest.
std::vector<double> trainBySnapshots(const Settings& settings, Job& job);

// The most modes up to `wanted` that split no copies, but at least one set of them.
Index wholeModes(const ReducedModel& model, Index wanted);
// Settings: reducedModel and modes.
std::vector<double> truncatedModel(const Settings& settings);

}  // namespace rheokin
