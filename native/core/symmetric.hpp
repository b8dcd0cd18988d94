// Symmetric 3 × 3 tensors, with one point or path in each lane.
#pragma once

#include "core/field.hpp"

namespace rheokin {

template <class Lane>
using Symmetric = std::array<Lane, kComponents>;

// Where entry (i, j) is stored.
constexpr std::size_t componentOf(std::size_t i, std::size_t j) {
  return i == j ? i : i + j + 2;
}

template <class Lane>
RHEOKIN_INLINE Symmetric<Lane> symmetricPart(const Gradient<Lane>& matrix) {
  return {matrix[0],
          matrix[4],
          matrix[8],
          0.5 * (matrix[1] + matrix[3]),
          0.5 * (matrix[2] + matrix[6]),
          0.5 * (matrix[5] + matrix[7])};
}

// a : b.
template <class Lane, class Other>
RHEOKIN_INLINE Lane contract(const Symmetric<Lane>& a, const Symmetric<Other>& b) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2] + 2.0 * (a[3] * b[3] + a[4] * b[4] + a[5] * b[5]);
}

// (a · b + b · a) / 2.
template <class Lane>
RHEOKIN_INLINE Symmetric<Lane> symmetricProduct(const Symmetric<Lane>& a, const Symmetric<Lane>& b) {
  const Lane xy = a[3] * b[3];
  const Lane xz = a[4] * b[4];
  const Lane yz = a[5] * b[5];
  return {a[0] * b[0] + xy + xz,
          a[1] * b[1] + xy + yz,
          a[2] * b[2] + xz + yz,
          0.5 * ((a[0] + a[1]) * b[3] + a[3] * (b[0] + b[1]) + a[4] * b[5] + a[5] * b[4]),
          0.5 * ((a[0] + a[2]) * b[4] + a[4] * (b[0] + b[2]) + a[3] * b[5] + a[5] * b[3]),
          0.5 * ((a[1] + a[2]) * b[5] + a[5] * (b[1] + b[2]) + a[3] * b[4] + a[4] * b[3])};
}

// first × a + second × b.
template <class Lane, class First, class Second>
RHEOKIN_INLINE Symmetric<Lane> combination(const First& first, const Symmetric<Lane>& a, const Second& second,
                                           const Symmetric<Lane>& b) {
  Symmetric<Lane> sum;
  for (std::size_t i = 0; i < kComponents; ++i) sum[i] = first * a[i] + second * b[i];
  return sum;
}

// Adds a multiple of the unit tensor of `dim` dimensions.
template <class Lane, class Amount>
RHEOKIN_INLINE Symmetric<Lane> plusIdentity(Symmetric<Lane> tensor, const Amount& amount, std::size_t dim) {
  tensor[0] = tensor[0] + amount;
  tensor[1] = tensor[1] + amount;
  if (dim == 3) tensor[2] = tensor[2] + amount;
  return tensor;
}

}  // namespace rheokin
