// Roots and quotients for an iteration that corrects its own errors, in two precisions.
//
// A vector division or root holds the divider for up to 20 cycles. AVX-512 estimates either in 2.
#pragma once

#include "core/wide.hpp"

namespace rheokin {

struct FullPrecision {
  RHEOKIN_INLINE static Wide root(const Wide& x) { return squareRoot(x); }
  RHEOKIN_INLINE static Wide quotient(const Wide& top, const Wide& bottom) { return top / bottom; }
  RHEOKIN_INLINE static Wide fineQuotient(const Wide& top, const Wide& bottom) { return top / bottom; }
};

#if defined(__AVX512F__)

// Right to 14 bits, and `fineQuotient` to 28. The argument of `root` must be above 0.
struct FastPrecision {
  RHEOKIN_INLINE static Wide root(const Wide& x) {
    return x * Wide::byPart([](const Vector& part) { return Vector(_mm512_rsqrt14_pd(part)); }, x);
  }

  RHEOKIN_INLINE static Wide quotient(const Wide& top, const Wide& bottom) { return top * inverse(bottom); }

  // One step of Newton's method doubles the bits of the estimate.
  RHEOKIN_INLINE static Wide fineQuotient(const Wide& top, const Wide& bottom) {
    const Wide estimate = inverse(bottom);
    return top * estimate * (2.0 - bottom * estimate);
  }

 private:
  RHEOKIN_INLINE static Wide inverse(const Wide& x) {
    return Wide::byPart([](const Vector& part) { return Vector(_mm512_rcp14_pd(part)); }, x);
  }
};

#else

using FastPrecision = FullPrecision;

#endif

inline constexpr bool kHasEstimates = !std::is_same_v<FastPrecision, FullPrecision>;

}  // namespace rheokin
