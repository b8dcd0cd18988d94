// What a confined density has at given heights, as linear functions of its state.
#pragma once

#include "confined/gap_shapes.hpp"
#include "core/job.hpp"

namespace rheokin {

// In the order of ConfinedDumbbells.
enum GapQuantity { kBeadDensity, kSpringXx, kSpringYy, kSpringXy };

// A row for each quantity from `first` on, at each height in turn. It acts on the entries of
// gap.withIntegrals(state).
Sparse readingsAt(const GapShapes& shapes, const GapElements& gap, const Column& heights, GapQuantity first,
                  const Job& job);

// The density of the centres at a height, from the unknowns of its element. Its dumbbells must all lie there.
Eigen::RowVectorXd centresAt(const GapShapes& shapes, const GapElements& gap, double height);

// A row for each quantity. It takes the mean of the state over eta to the quantity's mean over the gap.
Dense meanReadings(const GapShapes& shapes);

}  // namespace rheokin
