// Spring laws F = f Q, with x = |Q| / sqrt(b). Each has:
//
//   stiffness    f, from the squared length
//   slope        d|F| / d|Q|
//   contraction  the k for which Q = k R solves Q + h F(Q) = R, from R²
//   envelope     an exponent n for which the density at rest is (1 - x²)^n exp(-excessEnergy)
#pragma once

#include "core/precision.hpp"

namespace rheokin {

struct HookeanSpring {
  static constexpr bool kIsBounded = false;

  [[nodiscard]] RHEOKIN_INLINE static Wide stiffness(const Wide& /*length2*/) { return 1.0; }
  [[nodiscard]] static Wide slope(const Wide& /*length2*/) { return 1.0; }
  [[nodiscard]] RHEOKIN_INLINE static Wide contraction(const Wide& /*right2*/, double h) {
    return 1 / (1 + h);
  }
  [[nodiscard]] static double envelope() { return HUGE_VAL; }
  [[nodiscard]] static Vector excessEnergy(const Vector& /*length2*/) { return Vector(0.0); }
};

// f = 1 / (1 - x²) (Warner, 1972).
struct FeneSpring {
  static constexpr bool kIsBounded = true;

  double b;
  double inverseB = 1 / b;

  [[nodiscard]] RHEOKIN_INLINE Wide stiffness(const Wide& length2) const {
    return 1.0 / (1.0 - inverseB * length2);
  }

  [[nodiscard]] Wide slope(const Wide& length2) const {
    const Wide f = stiffness(length2);
    return f * (f + f - 1.0);
  }

  [[nodiscard]] RHEOKIN_INLINE Wide contraction(const Wide& right2, double h) const {
    // The tiny term keeps the origin from the estimate of a root.
    const Wide r2 = inverseB * right2 + 1e-300;
    if (kHasEstimates && h >= kLeastEstimatedStep) return rootOfCubic<FastPrecision>(r2, h);
    return rootOfCubic<FullPrecision>(r2, h);
  }

  [[nodiscard]] double envelope() const { return b / 2; }
  [[nodiscard]] static Vector excessEnergy(const Vector& /*length2*/) { return Vector(0.0); }

 private:
  // Near r = 1 the cubic has two roots that lie only sqrt(2h) apart, which 14 bits must tell from each other.
  static constexpr double kLeastEstimatedStep = 1e-5;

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

  // With r² = R²/b, k is the root of p(k) = (1 - k)(1 - r² k²) - h k that has r k < 1.
  template <class Precision>
  RHEOKIN_INLINE static Wide rootOfCubic(const Wide& r2, double h) {
    const Wide r = Precision::root(r2);

    // Freezing the factor 1 + r k of 1 - r² k² at 1 + min(r, 1) leaves a quadratic, whose root is within
    // a few per cent both in the length and in its distance from the limit.
    const Wide frozen = 1.0 + smaller(r, 1.0);
    const Wide sum = (1.0 + r) * frozen;
    const Wide gap = (1.0 - r) * frozen;
    const Wide discriminant = gap * gap + h * (sum + sum + h);
    Wide k = Precision::quotient(frozen + frozen, sum + h + Precision::root(discriminant));

    // One step of Newton's method and one of Halley's, with no branch. The cubic itself keeps every bit.
    const Cubic first = cubic(k, r2, h);
    k = k + Precision::quotient(first.value, first.descent);
    const Cubic second = cubic(k, r2, h);
    const Wide halfCurvature = r2 * (3.0 * k - 1.0);
    const Wide bottom = second.descent * second.descent - second.value * halfCurvature;
    return k + Precision::fineQuotient(second.value * second.descent, bottom);
  }
};

// The Padé form of the inverse Langevin force (Cohen, 1991): f = (1 - x²/3) / (1 - x²), which is a third of a
// Hookean spring and two thirds of a FENE one.
struct InverseLangevinSpring {
  FeneSpring fene;

  [[nodiscard]] Wide stiffness(const Wide& length2) const {
    return 1.0 / 3 + 2.0 / 3 * fene.stiffness(length2);
  }
  [[nodiscard]] Wide slope(const Wide& length2) const { return 1.0 / 3 + 2.0 / 3 * fene.slope(length2); }

  // Dividing by the Hookean part leaves the FENE equation.
  [[nodiscard]] Wide contraction(const Wide& right2, double h) const {
    const double scale = 1 / (1 + h / 3);
    return scale * fene.contraction(scale * scale * right2, scale * 2 * h / 3);
  }

  [[nodiscard]] double envelope() const { return fene.b / 3; }
  [[nodiscard]] static Vector excessEnergy(const Vector& length2) { return length2 / 6.0; }
};

// The worm-like chain (Marko and Siggia, 1995). With the gap y = 1 - x, f = 2/3 + (1 + y) / (6 y²).
struct WormLikeSpring {
  double b;
  double inverseB = 1 / b;

  [[nodiscard]] Wide stiffness(const Wide& length2) const {
    const Wide gap = 1.0 - squareRoot(inverseB * length2);
    return 2.0 / 3 + (1.0 + gap) / (6.0 * gap * gap);
  }

  [[nodiscard]] Wide slope(const Wide& length2) const {
    const Wide gap = 1.0 - squareRoot(inverseB * length2);
    return 2.0 / 3 + 1.0 / (3.0 * gap * gap * gap);
  }

  // With r = |R| / sqrt(b), the gap is the one positive root of y² (y + shift) = level.
  [[nodiscard]] Wide contraction(const Wide& right2, double h) const {
    const double linear = 1 + 2 * h / 3;
    const double level = h / 6 / linear;
    const Wide r = squareRoot(inverseB * right2);
    const Wide shift = r * (1 / linear) + (level - 1);

    // One turn of the fixed point on either side of shift = 0, from the root there, is within a tenth.
    const Wide reach = 1.0 / (magnitude(shift) + std::cbrt(level));
    Wide gap = whereLess(shift, 0.0, level * reach * reach - shift, squareRoot(level * reach));
    for (int halleyStep = 0; halleyStep < 3; ++halleyStep) {
      const Wide value = gap * gap * (gap + shift) - level;
      const Wide halfCurvature = 3.0 * gap + shift;
      const Wide ascent = gap * (halfCurvature + shift);
      gap = gap - value * ascent / (ascent * ascent - value * halfCurvature);
    }
    // k is both x / r and 1 / (1 + h f). The first is 0/0 at the origin, and the second loses the gap.
    const Wide gap2 = gap * gap;
    return whereLess(r, 0.5, gap2, 1.0 - gap) / whereLess(r, 0.5, linear * gap2 + h / 6 * (1.0 + gap), r);
  }

  [[nodiscard]] double envelope() const { return b / 2; }

  // The potential is (b/3) (x² + x² / (2 (1 - x))), which is nowhere below FENE's.
  [[nodiscard]] Vector excessEnergy(const Vector& length2) const {
    const Vector x2 = inverseB * length2;
    return length2 / 3.0 * (1.0 + 0.5 / (1.0 - xsimd::sqrt(x2))) + b / 2 * xsimd::log1p(-x2);
  }
};

}  // namespace rheokin
