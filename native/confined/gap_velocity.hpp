// Creeping flow between walls at y = -1 and 1, where each dumbbell pulls on the fluid at its two beads:
//
//   solventViscosity ∫ v' w' + ∫ psi F_x Q_y (the slope of w between the beads) = force ∫ w
//
// for every even w that vanishes at the walls (Lozinski, Owens and Fang, 2004). Mode m is T_2m(y) - 1, from m
// = 1.
#pragma once

#include "core/settings.hpp"
#include "core/simd.hpp"
#include "linear/matrix.hpp"

namespace rheokin {

// Settings: modes, force and solventViscosity.
class GapVelocity {
 public:
  explicit GapVelocity(const Settings& settings);

  [[nodiscard]] Index modes() const { return push_.size(); }
  // The coefficients of the velocity under the dumbbells' load on each mode.
  [[nodiscard]] Column under(const Column& load) const { return compliance_ * (push_ - load); }

  [[nodiscard]] double meanOf(const Column& coefficients) const { return integrals_.dot(coefficients) / 2; }
  [[nodiscard]] double valueOf(const Column& coefficients, double y) const;

  // Calls use(mode, slope) with each mode's mean slope between two heights, which may be equal. It is a
  // divided difference of T_m(s) with s = 2 y² - 1, and these have a recurrence of their own.
  template <class Lane, class Use>
  RHEOKIN_INLINE void forEachSlope(const Lane& one, const Lane& other, const Use& use) const {
    const Lane twiceOne = 4.0 * one * one - 2.0;
    const Lane twiceOther = 4.0 * other * other - 2.0;
    Lane slope = 2.0 * (one + other);
    Lane earlierSlope(0.0);
    // These are twice T_m at the other height, times the slope of s.
    Lane value = slope * twiceOther;
    Lane earlierValue = 2.0 * slope;
    for (Index mode = 0; mode < modes(); ++mode) {
      use(mode, slope);
      earlierSlope = std::exchange(slope, twiceOne * slope + value - earlierSlope);
      earlierValue = std::exchange(value, twiceOther * value - earlierValue);
    }
  }

 private:
  Column integrals_;
  Column push_;
  Dense compliance_;
};

}  // namespace rheokin
