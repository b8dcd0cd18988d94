// Spring laws F = f Q, each with the root of its implicit step and its exact distribution at rest.
#pragma once

#include "core/random.hpp"
#include "core/wide.hpp"

namespace rheokin {

struct HookeanSpring {
  static constexpr bool kIsBounded = false;

  // f at the squared length Q².
  [[nodiscard]] RHEOKIN_INLINE static Wide stiffness(const Wide& /*length2*/) { return 1.0; }

  // The k for which Q = k R solves Q + h F(Q) = R.
  [[nodiscard]] RHEOKIN_INLINE static Wide contraction(const Wide& /*right2*/, double h) {
    return 1 / (1 + h);
  }

  // The factors that take Q to P = Q sqrt(f), whose square is Q F, and back. Any P is a valid spring.
  [[nodiscard]] static Vector toUnbounded(const Vector& /*length2*/) { return Vector(1.0); }
  [[nodiscard]] static Vector fromUnbounded(const Vector& /*length2*/) { return Vector(1.0); }

  // <Q_x²> at rest.
  [[nodiscard]] static double restVariance(std::size_t /*dim*/) { return 1; }

  // The factor that turns a standard normal vector into a sample at rest.
  [[nodiscard]] static Vector restScale(const Vector& /*normal2*/, std::uint64_t /*seed*/,
                                        std::uint64_t /*firstPath*/) {
    return Vector(1.0);
  }
};

// f = 1 / (1 - Q²/b) (Warner, 1972).
struct FeneSpring {
  static constexpr bool kIsBounded = true;

  double b;
  double inverseB = 1 / b;

  [[nodiscard]] RHEOKIN_INLINE Wide stiffness(const Wide& length2) const {
    return 1.0 / (1.0 - inverseB * length2);
  }

  // With r² = R²/b, k is the root of p(k) = (1 - k)(1 - r² k²) - h k that has r k < 1.
  [[nodiscard]] RHEOKIN_INLINE Wide contraction(const Wide& right2, double h) const {
    const Wide r2 = inverseB * right2;
    const Wide r = squareRoot(r2);

    // Freezing the factor 1 + r k of 1 - r² k² at 1 + min(r, 1) leaves a quadratic, whose root is within
    // a few per cent both in the length and in its distance from the limit.
    const Wide frozen = 1.0 + smaller(r, 1.0);
    const Wide sum = (1.0 + r) * frozen;
    const Wide gap = (1.0 - r) * frozen;
    const Wide discriminant = gap * gap + h * (sum + sum + h);
    Wide k = (frozen + frozen) / (sum + h + squareRoot(discriminant));

    // One step of Newton's method and one of Halley's, with no branch.
    const Cubic first = cubic(k, r2, h);
    k = k + first.value / first.descent;
    const Cubic second = cubic(k, r2, h);
    const Wide halfCurvature = r2 * (3.0 * k - 1.0);
    return k +
           second.value * second.descent / (second.descent * second.descent - second.value * halfCurvature);
  }

  [[nodiscard]] Vector toUnbounded(const Vector& length2) const {
    return 1.0 / xsimd::sqrt(1.0 - inverseB * length2);
  }
  [[nodiscard]] Vector fromUnbounded(const Vector& length2) const {
    return 1.0 / xsimd::sqrt(1.0 + inverseB * length2);
  }

  [[nodiscard]] double restVariance(std::size_t dim) const { return b / (b + static_cast<double>(dim) + 2); }

  // At rest Q²/b ~ Beta(dim/2, b/2 + 1), which is g² / (g² + 2 Gamma(b/2 + 1)) for a normal vector g.
  [[nodiscard]] Vector restScale(const Vector& normal2, std::uint64_t seed, std::uint64_t firstPath) const {
    return xsimd::sqrt(b / (normal2 + 2.0 * gammaVariate(b / 2 + 1, seed, firstPath, Stream::initialLength)));
  }

 private:
  struct Cubic {
    Wide value;
    Wide descent;  // -dp/dk
  };

  RHEOKIN_INLINE static Cubic cubic(const Wide& k, const Wide& r2, double h) {
    const Wide r2k = r2 * k;
    const Wide slack = 1.0 - r2k * k;
    const Wide shortening = 1.0 - k;
    return {shortening * slack - h * k, (r2k + r2k) * shortening + (slack + h)};
  }
};

}  // namespace rheokin
