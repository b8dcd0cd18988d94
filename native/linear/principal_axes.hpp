// The eigenvectors of symmetric 3 × 3 tensors, with one tensor in each lane.
#pragma once

#include "core/symmetric.hpp"

namespace rheokin {

struct PrincipalAxes {
  std::array<Vector, 3> values;               // in no order
  std::array<std::array<Vector, 3>, 3> axes;  // each row is a unit vector

  // The components of a tensor in these axes, and back.
  [[nodiscard]] Symmetric<Vector> toAxes(const Symmetric<Vector>& tensor) const;
  [[nodiscard]] Symmetric<Vector> fromAxes(const Symmetric<Vector>& tensor) const;
  // The tensor that has these axes, and other values.
  [[nodiscard]] Symmetric<Vector> tensorWith(const std::array<Vector, 3>& principal) const;
};

// By Jacobi's rotations, which unlike the closed form stay accurate near repeated values. If z is already an
// axis, it stays the last.
PrincipalAxes principalAxes(Symmetric<Vector> tensor);

// The axes of F F^T, and the singular values of F. Rotating the rows of F (Hestenes, 1958) finds the small
// values to the rounding of F, where the product would lose half of their digits.
PrincipalAxes principalStretches(Gradient<Vector> deformation);

}  // namespace rheokin
