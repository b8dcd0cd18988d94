// Which harmonics a flow can reach from an isotropic state, and the axes in which they are fewest.
#pragma once

#include <array>
#include <optional>
#include <span>
#include <vector>

#include "linear/matrix.hpp"

namespace rheokin {

// From most symmetric to least. Up to `none`, the harmonics of each class include those before it.
enum class Symmetry {
  axial,     // unchanged by rotations about z: m = 0
  diagonal,  // unchanged by all three reflections: cosines of even m
  planar,    // unchanged by the reflection of z: even m
  none,
  mirror,  // unchanged by the reflection of y: cosines. Only alignedFrame gives it.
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

// A frame whose polar axis is the direction in which the flow aligns molecules, if the gradients are
// three-dimensional and share such a direction and a mirror plane. The density is then
// smooth around the pole however sharp it is along it, so that a few orders m are enough.
std::optional<Frame> alignedFrame(std::span<const double> gradients, int dim);

// Orthogonal rates of strain and of spin, in the frame, that span the gradients.
std::vector<Tensor> modesSpanning(std::span<const double> gradients, const Frame& frame, int dim);

// Refuses gradients that orthogonal modes do not span. A mode's projection gives its amount in a gradient.
void requireSpanned(std::span<const double> gradients, std::span<const Tensor> modes,
                    std::span<const std::array<double, 9>> projections);

}  // namespace rheokin
