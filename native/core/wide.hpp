// Several SIMD vectors that behave as one number.
//
// A Brownian step is one long chain of dependent operations, divisions among them. Issuing each
// operation for several independent vectors in turn hides that latency.
#pragma once

#include "core/simd.hpp"

namespace rheokin {

struct Wide {
  static constexpr std::size_t kParts = 4;
  static constexpr std::size_t kLanes = kParts * Vector::size;

  std::array<Vector, kParts> part;

  Wide() = default;

  // Implicit, so that formulas can mix Wide and double.
  RHEOKIN_INLINE Wide(double value) {
#pragma GCC unroll 4
    for (std::size_t i = 0; i < kParts; ++i) part[i] = Vector(value);
  }
};

// Applies a function of vectors to each part of its arguments.
template <class Function, class... Arguments>
RHEOKIN_INLINE Wide byPart(const Function& function, const Arguments&... arguments) {
  Wide result;
#pragma GCC unroll 4
  for (std::size_t i = 0; i < Wide::kParts; ++i) result.part[i] = function(arguments.part[i]...);
  return result;
}

RHEOKIN_INLINE Wide operator+(const Wide& a, const Wide& b) {
  return byPart([](const Vector& x, const Vector& y) { return x + y; }, a, b);
}
RHEOKIN_INLINE Wide operator-(const Wide& a, const Wide& b) {
  return byPart([](const Vector& x, const Vector& y) { return x - y; }, a, b);
}
RHEOKIN_INLINE Wide operator*(const Wide& a, const Wide& b) {
  return byPart([](const Vector& x, const Vector& y) { return x * y; }, a, b);
}
RHEOKIN_INLINE Wide operator/(const Wide& a, const Wide& b) {
  return byPart([](const Vector& x, const Vector& y) { return x / y; }, a, b);
}
RHEOKIN_INLINE Wide smaller(const Wide& a, const Wide& b) {
  return byPart([](const Vector& x, const Vector& y) { return xsimd::min(x, y); }, a, b);
}
RHEOKIN_INLINE Wide larger(const Wide& a, const Wide& b) {
  return byPart([](const Vector& x, const Vector& y) { return xsimd::max(x, y); }, a, b);
}
RHEOKIN_INLINE Wide squareRoot(const Wide& a) {
  return byPart([](const Vector& x) { return xsimd::sqrt(x); }, a);
}

// Lane by lane, `a < b ? ifLess : otherwise`.
RHEOKIN_INLINE Wide whereLess(const Wide& a, const Wide& b, const Wide& ifLess, const Wide& otherwise) {
  const auto choose = [](const Vector& x, const Vector& y, const Vector& first, const Vector& second) {
    return xsimd::select(x < y, first, second);
  };
  return byPart(choose, a, b, ifLess, otherwise);
}

}  // namespace rheokin
