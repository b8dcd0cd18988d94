// The density of confined dumbbells as M = (1 - Q² / b)^s times a polynomial. With s = b / 2 that is 1 at
// rest. A smaller s needs a higher degree for that, but has no spurious growing modes until a far higher
// rate.
//
// The polynomials are even in Q, so only Q_y > 0 is integrated. They are also even in (y, Q_x), so those that
// are even in Q_x have the even Legendre polynomials in y, and the others the odd ones.
#pragma once

#include <array>

#include "basis/legendre.hpp"
#include "core/settings.hpp"

namespace rheokin {

// For each parity.
template <class Value>
using ByParity = std::array<Value, 2>;

// Integrals over Q_x at one Q_y.
struct GapSlice {
  // Rows are the nodes of Q_x, and columns the polynomials in Q.
  ByParity<Dense> values;
  ByParity<Dense> slopesX;
  ByParity<Dense> slopesY;
  Column weights;  // with M
  // The spring's pull on each test function, less the share that the slope of M stands for. It includes the
  // weights.
  ByParity<Dense> springPulls;
  // M times 1, and times xx, yy and xy of Q F, as columns. A row for each polynomial.
  ByParity<Dense> moments;
};

// Settings: b, which may be infinite; confinement; weightExponent, which is s; degree, which is the total one
// in Q; and modes.
class GapBasis {
 public:
  explicit GapBasis(const Settings& settings);

  [[nodiscard]] double confinement() const { return confinement_; }
  // The polynomials in y, and those in Q, of one parity.
  [[nodiscard]] Index heights() const { return heights_; }
  [[nodiscard]] Index shapes(int parity) const;
  [[nodiscard]] Index unknowns(int parity) const { return heights_ * shapes(parity); }

  // No dumbbell has a greater Q_y, or too few to matter.
  [[nodiscard]] double reach() const { return reach_; }
  // For Q_y in this range. It integrates the product of so many polynomials.
  [[nodiscard]] GaussRule ruleBetween(double least, double most, Index factors) const;
  [[nodiscard]] GapSlice sliceAt(double qy, double weight) const;

  // A row for each y.
  [[nodiscard]] ByParity<Dense> valuesAcross(const Column& y) const;
  [[nodiscard]] ByParity<Dense> slopesAcross(const Column& y) const;

 private:
  double b_;
  double exponent_;
  double confinement_;
  Index half_;     // of the degree
  Index degreeX_;  // the most in Q_x
  Index heights_;
  double reach_;
  GaussRule alongX_;
};

}  // namespace rheokin
