// Several SIMD vectors that behave as one number.
//
// Issuing each operation for a few independent vectors in turn hides the latency of a long chain of
// dependent operations, and spreads the cost of indices and branches over more lanes.
#pragma once

#include "core/simd.hpp"

namespace rheokin {

template <std::size_t Parts>
struct Interleaved {
  static constexpr std::size_t kParts = Parts;
  static constexpr std::size_t kLanes = Parts * Vector::size;

  std::array<Vector, Parts> part;

  Interleaved() = default;

  // Implicit, so that formulas can mix this type and double.
  RHEOKIN_INLINE Interleaved(double value) {
#pragma GCC unroll 4
    for (std::size_t i = 0; i < Parts; ++i) part[i] = Vector(value);
  }

  // Applies a function of vectors to each part of its arguments.
  template <class Function, class... Arguments>
  RHEOKIN_INLINE static Interleaved byPart(const Function& function, const Arguments&... arguments) {
    Interleaved result;
#pragma GCC unroll 4
    for (std::size_t i = 0; i < Parts; ++i) result.part[i] = function(arguments.part[i]...);
    return result;
  }

  using In = const Interleaved&;
  using Part = const Vector&;

  RHEOKIN_INLINE friend Interleaved operator+(In a, In b) {
    return byPart([](Part x, Part y) { return x + y; }, a, b);
  }
  RHEOKIN_INLINE friend Interleaved operator-(In a, In b) {
    return byPart([](Part x, Part y) { return x - y; }, a, b);
  }
  RHEOKIN_INLINE friend Interleaved operator*(In a, In b) {
    return byPart([](Part x, Part y) { return x * y; }, a, b);
  }
  RHEOKIN_INLINE friend Interleaved operator/(In a, In b) {
    return byPart([](Part x, Part y) { return x / y; }, a, b);
  }
  RHEOKIN_INLINE friend Interleaved operator-(In a) {
    return byPart([](Part x) { return -x; }, a);
  }
  RHEOKIN_INLINE Interleaved& operator+=(In other) {
    return *this = *this + other;
  }
  RHEOKIN_INLINE Interleaved& operator-=(In other) {
    return *this = *this - other;
  }

  RHEOKIN_INLINE friend Interleaved smaller(In a, In b) {
    return byPart([](Part x, Part y) { return xsimd::min(x, y); }, a, b);
  }
  RHEOKIN_INLINE friend Interleaved larger(In a, In b) {
    return byPart([](Part x, Part y) { return xsimd::max(x, y); }, a, b);
  }
  RHEOKIN_INLINE friend Interleaved magnitude(In a) {
    return byPart([](Part x) { return xsimd::abs(x); }, a);
  }
  RHEOKIN_INLINE friend Interleaved squareRoot(In a) {
    return byPart([](Part x) { return xsimd::sqrt(x); }, a);
  }

  // Lane by lane, `a < b ? ifLess : otherwise`.
  RHEOKIN_INLINE friend Interleaved whereLess(In a, In b, In ifLess, In otherwise) {
    const auto choose = [](Part x, Part y, Part first, Part second) {
      return xsimd::select(x < y, first, second);
    };
    return byPart(choose, a, b, ifLess, otherwise);
  }

  // Whether `a <= b` in every lane, which a NaN fails.
  RHEOKIN_INLINE friend bool isAtMost(In a, In b) {
    auto holds = a.part[0] <= b.part[0];
    for (std::size_t i = 1; i < Parts; ++i) holds = holds & (a.part[i] <= b.part[i]);
    return xsimd::all(holds);
  }

  double& lane(std::size_t index) {
    return reinterpret_cast<double*>(this)[index];
  }
};

// The lanes of a Brownian step, whose divisions and square roots have the longest latency.
using Wide = Interleaved<4>;

}  // namespace rheokin
