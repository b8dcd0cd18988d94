#include "linear/principal_axes.hpp"

namespace rheokin {
namespace {

using Rows = std::array<std::array<Vector, 3>, 3>;

constexpr int kMostSweeps = 12;
constexpr std::array<std::array<std::size_t, 2>, 3> kPlanes = {{{0, 1}, {0, 2}, {1, 2}}};

// The rotation that makes a symmetric 2 × 2 matrix diagonal, by the smaller angle.
struct PlaneRotation {
  PlaneRotation(const Vector& first, const Vector& second, const Vector& across) {
    const Vector half = 0.5 * (second - first);
    const Vector reach = xsimd::abs(half) + xsimd::sqrt(half * half + across * across) + 1e-300;
    tangent = xsimd::select(half < Vector(0.0), -across, across) / reach;
    cosine = 1.0 / xsimd::sqrt(1.0 + tangent * tangent);
  }

  void turn(Vector& a, Vector& b) const {
    const Vector before = a;
    a = cosine * (before - tangent * b);
    b = cosine * (b + tangent * before);
  }

  Vector tangent;
  Vector cosine;
};

Rows unitRows() {
  const Vector zero(0.0);
  const Vector one(1.0);
  return {{{one, zero, zero}, {zero, one, zero}, {zero, zero, one}}};
}

// R T R^T, with entry(i, j) giving R.
template <class Entry>
Symmetric<Vector> congruence(const Symmetric<Vector>& tensor, const Entry& entry) {
  Rows half;
  for (std::size_t i = 0; i < 3; ++i) {
    for (std::size_t j = 0; j < 3; ++j) {
      half[i][j] = entry(i, 0) * tensor[componentOf(0, j)] + entry(i, 1) * tensor[componentOf(1, j)] +
                   entry(i, 2) * tensor[componentOf(2, j)];
    }
  }
  Symmetric<Vector> result;
  for (std::size_t component = 0; component < kComponents; ++component) {
    const auto& row = half[kRowOf[component]];
    const std::size_t j = kColumnOf[component];
    result[component] = row[0] * entry(j, 0) + row[1] * entry(j, 1) + row[2] * entry(j, 2);
  }
  return result;
}

}  // namespace

Symmetric<Vector> PrincipalAxes::toAxes(const Symmetric<Vector>& tensor) const {
  return congruence(tensor, [&](std::size_t i, std::size_t j) { return axes[i][j]; });
}

Symmetric<Vector> PrincipalAxes::fromAxes(const Symmetric<Vector>& tensor) const {
  return congruence(tensor, [&](std::size_t i, std::size_t j) { return axes[j][i]; });
}

Symmetric<Vector> PrincipalAxes::tensorWith(const std::array<Vector, 3>& principal) const {
  Symmetric<Vector> tensor;
  for (std::size_t component = 0; component < kComponents; ++component) {
    tensor[component] = Vector(0.0);
    for (std::size_t k = 0; k < 3; ++k)
      tensor[component] += principal[k] * axes[k][kRowOf[component]] * axes[k][kColumnOf[component]];
  }
  return tensor;
}

PrincipalAxes principalAxes(Symmetric<Vector> tensor) {
  const Vector negligible = 1e-17 * xsimd::sqrt(contract(tensor, tensor));
  Rows axes = unitRows();
  bool hasTurned = true;
  for (int sweep = 0; hasTurned && sweep < kMostSweeps; ++sweep) {
    hasTurned = false;
    for (const auto [p, q] : kPlanes) {
      Vector& across = tensor[componentOf(p, q)];
      if (!xsimd::any(xsimd::abs(across) > negligible)) continue;
      hasTurned = true;
      const PlaneRotation rotation(tensor[p], tensor[q], across);
      tensor[p] -= rotation.tangent * across;
      tensor[q] += rotation.tangent * across;
      across = Vector(0.0);
      const std::size_t other = 3 - p - q;
      rotation.turn(tensor[componentOf(other, p)], tensor[componentOf(other, q)]);
      for (std::size_t k = 0; k < 3; ++k) rotation.turn(axes[p][k], axes[q][k]);
    }
  }
  return {{tensor[0], tensor[1], tensor[2]}, axes};
}

PrincipalAxes principalStretches(Gradient<Vector> deformation) {
  const auto product = [&](std::size_t p, std::size_t q) {
    const Vector* a = &deformation[3 * p];
    const Vector* b = &deformation[3 * q];
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
  };
  Rows axes = unitRows();
  bool hasTurned = true;
  for (int sweep = 0; hasTurned && sweep < kMostSweeps; ++sweep) {
    hasTurned = false;
    for (const auto [p, q] : kPlanes) {
      const Vector across = product(p, q);
      if (!xsimd::any(across * across > 1e-31 * product(p, p) * product(q, q) + 1e-150)) continue;
      hasTurned = true;
      const PlaneRotation rotation(product(p, p), product(q, q), across);
      for (std::size_t k = 0; k < 3; ++k) {
        rotation.turn(deformation[3 * p + k], deformation[3 * q + k]);
        rotation.turn(axes[p][k], axes[q][k]);
      }
    }
  }
  return {{xsimd::sqrt(product(0, 0)), xsimd::sqrt(product(1, 1)), xsimd::sqrt(product(2, 2))}, axes};
}

}  // namespace rheokin
