// Which harmonics a flow can reach from an isotropic state, and the axes in which they are fewest.
#pragma once

#include <span>

#include "linear/matrix.hpp"

namespace rheokin {

// From most symmetric to least. Each class includes those before it.
enum class Symmetry {
  axial,     // unchanged by rotations about z: m = 0
  diagonal,  // unchanged by all three reflections: cosines of even m
  planar,    // unchanged by the reflection of z: even m
  none,
};

// Entries within rounding error of zero count as zero.
Symmetry symmetryOf(const Tensor& kappa, int dim);

struct Frame {
  Tensor axes = Tensor::Identity();  // the columns are the frame's axes
  Symmetry symmetry = Symmetry::none;

  [[nodiscard]] Tensor toFrame(const Tensor& tensor) const { return axes.transpose() * tensor * axes; }
  [[nodiscard]] Tensor toLaboratory(const Tensor& tensor) const { return axes * tensor * axes.transpose(); }
};

// The most symmetric frame that all the gradients (9 numbers each) share.
Frame bestFrame(std::span<const double> gradients, int dim);

}  // namespace rheokin
