// The vector from one bead to the next, with one path in each lane.
#pragma once

#include "core/field.hpp"
#include "core/random.hpp"
#include "core/wide.hpp"

namespace rheokin {

template <std::size_t Dim>
using Connector = std::array<Wide, Dim>;

// The components of a symmetric tensor.
using WideTensor = std::array<Wide, kComponents>;

template <std::size_t Size>
RHEOKIN_INLINE std::array<Wide, Size> zeros() {
  std::array<Wide, Size> result;
  result.fill(0.0);
  return result;
}

template <std::size_t Dim>
RHEOKIN_INLINE Wide dot(const Connector<Dim>& a, const Connector<Dim>& b) {
  Wide sum = a[0] * b[0];
  for (std::size_t i = 1; i < Dim; ++i) sum = sum + a[i] * b[i];
  return sum;
}

template <std::size_t Dim>
RHEOKIN_INLINE Wide squaredLength(const Connector<Dim>& q) {
  return dot(q, q);
}

template <std::size_t Dim>
RHEOKIN_INLINE Connector<Dim> scaled(const Wide& factor, const Connector<Dim>& q) {
  Connector<Dim> result;
  for (std::size_t i = 0; i < Dim; ++i) result[i] = factor * q[i];
  return result;
}

// Row i of kappa Q, where only the leading FlowDim rows and columns of kappa are nonzero.
template <std::size_t FlowDim, std::size_t Dim>
RHEOKIN_INLINE Wide convect(const double* kappa, const Connector<Dim>& q, std::size_t i) {
  Wide sum = kappa[3 * i] * q[0];
  for (std::size_t j = 1; j < FlowDim; ++j) sum = sum + kappa[3 * i + j] * q[j];
  return sum;
}

// Adds factor × q q.
template <std::size_t Dim>
RHEOKIN_INLINE void addSquare(WideTensor& sum, const Wide& factor, const Connector<Dim>& q) {
  const Connector<Dim> weighted = scaled(factor, q);
#pragma GCC unroll 6
  for (std::size_t component = 0; component < kComponents; ++component) {
    if (kColumnOf[component] < Dim) sum[component] += weighted[kRowOf[component]] * q[kColumnOf[component]];
  }
}

// After an absurdly long step a root lies within rounding of the limit Q² = b, perhaps on its far side.
template <std::size_t Dim>
RHEOKIN_INLINE void keepInside(Connector<Dim>& q, double b) {
  q = scaled(whereLess(squaredLength(q), b * (1 - 1e-13), 1.0, 1 - 1e-12), q);
}

// Four standard normal numbers in each lane.
std::array<Wide, 4> normalsOf(const std::array<RandomWords, Wide::kParts>& words);

inline std::array<Wide, 4> drawNormals(const Seed& seed, std::size_t bundle, std::uint64_t index,
                                       Stream stream) {
  return normalsOf(draw<Wide::kParts>(seed, bundle * Wide::kLanes, index, stream));
}

// Two uniform numbers in each lane.
std::array<Wide, 2> drawUniforms(const Seed& seed, std::size_t bundle, std::uint64_t index, Stream stream);

// Four exponential numbers in each lane.
std::array<Wide, 4> drawExponentials(const Seed& seed, std::size_t bundle, std::uint64_t index,
                                     Stream stream);

// A unit vector at the given cosine to the unit vector `axis`, and otherwise random.
template <std::size_t Dim>
Connector<Dim> onCone(const Connector<Dim>& axis, const Wide& cosine, const std::array<Wide, 4>& normals) {
  // The shift keeps the part across the axis from being exactly zero.
  Connector<Dim> across;
  for (std::size_t i = 0; i < Dim; ++i) across[i] = normals[i] + 1e-9 * std::sqrt(i + 2.0);
  for (int pass = 0; pass < 2; ++pass) {
    const Wide along = dot(across, axis);
    for (std::size_t i = 0; i < Dim; ++i) across[i] -= along * axis[i];
  }
  const Wide scale = squareRoot((1.0 - cosine * cosine) / squaredLength(across));
  Connector<Dim> result;
  for (std::size_t i = 0; i < Dim; ++i) result[i] = cosine * axis[i] + scale * across[i];
  return scaled(1.0 / squareRoot(squaredLength(result)), result);
}

}  // namespace rheokin
