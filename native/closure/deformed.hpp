// The density that a deformation F makes of isotropic fibres, which is proportional to (u · B^-1 u)^(-d/2)
// with B = F F^T (Dinh and Armstrong, 1984). It solves Jeffery's equation exactly, and its fourth moments are
// the natural closure (Verleye and Dupret, 1993; Montgomery-Smith, He, Jack and Smith, 2011).
#pragma once

#include "core/simd.hpp"

namespace rheokin {

// In principal axes, with one point in each lane. On the circle the last axis is z.
struct DeformedState {
  std::array<Vector, 3> stretch;  // the singular values of F, to within a common factor
  std::array<Vector, 3> second;   // <u_i²>
  std::array<Vector, 3> mixed;    // entry i is <u_j² u_k²> of the other two axes
};

DeformedState deformedBy(const std::array<Vector, 3>& stretch, bool isCircle);

// On the sphere, the second moments alone, less 1/3. They are exactly 0 for equal stretches, and take a tenth
// of the time.
std::array<Vector, 3> deviationBy(const std::array<Vector, 3>& stretch);

// The deformation that gives these second moments, none of which is negative.
DeformedState deformedTo(const std::array<Vector, 3>& second, bool isCircle);

}  // namespace rheokin
