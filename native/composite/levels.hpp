// The levels of multilevel Monte Carlo (Giles, 2008). Level l splits each interval of level 0 into
// refinement^l steps. It pairs each path with a coarse one, which has its noise and the level below's steps.
#pragma once

#include <functional>

#include "composite/composite_field.hpp"

namespace rheokin {

using MakeSampler = std::function<std::unique_ptr<Field>(const Settings&)>;

// One level above 0. Settings: those of the sampler, whose `stride` is the refinement. Its replicas are the
// fine groups and then their coarse partners, which have no head start.
std::unique_ptr<Field> makeLevel(const Settings& settings, const MakeSampler& makeSampler);

// Level 0 plus the differences of all others. Settings: those of the sampler, whose `stride` is the
// refinement; and levelPaths, the paths of each level, each of which takes the next series.
std::unique_ptr<Field> makeMultilevelSum(const Settings& settings, const MakeSampler& makeSampler);

// Richardson's extrapolation of the averages of the same paths at the given step and at half of it.
std::unique_ptr<Field> makeRichardsonPair(const Settings& settings, const MakeSampler& makeSampler);

}  // namespace rheokin
