// The memory of Doi and Edwards (1978) is 8 / pi² times the sum of exp(-p² age) over odd p.
#pragma once

#include <numbers>

#include "core/simd.hpp"

namespace rheokin {

// A mode that has decayed by this exponent is below rounding.
inline constexpr double kSpentExponent = 42;
// Before this age the sum is its integral, to rounding.
inline constexpr double kYoungAge = 0.06;

class TubeMemory {
 public:
  explicit TubeMemory(bool isSingleMode) : isSingleMode_(isSingleMode) {}

  [[nodiscard]] Vector at(const Vector& age) const {
    if (isSingleMode_) return xsimd::exp(-age);
    const Vector young = kYoungFactor / xsimd::sqrt(age);
    const Vector old = overModes(larger(age, Vector(kYoungAge)), [](double) { return 1.0; });
    return xsimd::select(age < Vector(kYoungAge), young, old);
  }

  // The sum of the memory at so many ages, a period apart.
  [[nodiscard]] Vector folded(const Vector& age, double period, double count) const {
    return overModes(
        age, [&](double rate) { return std::expm1(-rate * period * count) / std::expm1(-rate * period); });
  }

  // The share of the segments that are older.
  [[nodiscard]] double beyond(double age) const {
    if (!isSingleMode_ && age < kYoungAge) return 1 - 2 * kYoungFactor * std::sqrt(age);
    return splitLanes(overModes(Vector(age), [](double rate) { return 1 / rate; }))[0];
  }

 private:
  static constexpr double kYoungFactor = 2 * std::numbers::inv_pi * std::numbers::inv_sqrtpi;

  template <class Weight>
  [[nodiscard]] Vector overModes(const Vector& age, const Weight& weightAt) const {
    Vector sum = weightAt(1.0) * xsimd::exp(-age);
    if (isSingleMode_) return sum;
    const double youngest = -largestLane(-age);
    for (int p = 3; (p * static_cast<double>(p) - 1) * youngest < kSpentExponent; p += 2) {
      const double rate = p * static_cast<double>(p);
      sum += weightAt(rate) * xsimd::exp(-rate * age);
    }
    return 8 * std::numbers::inv_pi * std::numbers::inv_pi * sum;
  }

  bool isSingleMode_;
};

}  // namespace rheokin
