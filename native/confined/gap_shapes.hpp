// The density of confined dumbbells at one height, as M = (1 - Q² / b)^s times a polynomial in Q. With s = b
// / 2 that is 1 at rest. A smaller s needs a higher degree for that, but has no spurious growing modes until
// a far higher rate.
//
// The density is even in Q, so only Q_y > 0 is kept. With the chord c² = 1 - Q_y² / b and t = Q_x / (c sqrt
// b), a shape is p_i(t) f(Q_y), where f is c^i times a polynomial (Koornwinder, 1975). One that is odd in Q_x
// vanishes at Q_y = 0, where it meets its own negative.
#pragma once

#include "basis/gegenbauer.hpp"
#include "confined/gap_elements.hpp"
#include "core/settings.hpp"

namespace rheokin {

// The shapes are orthonormal for M times the room, and the first is 1. The even ones come first.
// Settings: b, which may be infinite; confinement; weightExponent, which is s; and degree, the total one in
// Q.
class GapShapes {
 public:
  // The shapes that share the polynomial p_order.
  struct Family {
    Index order;
    Index first;
    Index count;
  };
  // A rule over Q, whose rows are its nodes.
  struct Grid {
    Column qx;
    Column qy;
    Column weights;  // with M
    Column pulls;    // the weights, times the part of F / (2 Q) that the slope of M does not stand for
    Dense values;
    Dense slopesX;
    Dense slopesY;
  };

  explicit GapShapes(const Settings& settings);

  [[nodiscard]] double confinement() const { return confinement_; }
  [[nodiscard]] Index size() const { return families_.back().first + families_.back().count; }
  [[nodiscard]] Index first(Parity parity) const { return parity == Parity::even ? 0 : evens_; }
  [[nodiscard]] Index count(Parity parity) const { return parity == Parity::even ? evens_ : size() - evens_; }
  [[nodiscard]] const std::vector<Family>& families() const { return families_; }

  // The greatest height that a dumbbell's centre can have.
  [[nodiscard]] Column roomAt(const Column& qy) const { return 1 - confinement_ / 2 * qy.array(); }
  // No dumbbell has a greater Q_y, or too few to matter.
  [[nodiscard]] double reach() const { return reach_; }
  // For Q_y in this range, with weights that hold the integral of M over Q_x.
  [[nodiscard]] GaussRule ruleBetween(double least, double most) const;
  [[nodiscard]] Grid grid() const;

  // The factors f, with a column for each shape.
  [[nodiscard]] ValuesAndSlopes factorsAt(const Column& qy) const;
  // The mean over Q_x of (the slope in Q_x of one shape) times another is their factors, times perChord,
  // times this entry for their orders.
  [[nodiscard]] const Dense& slopeOverlaps() const { return slopeOverlaps_; }
  [[nodiscard]] Column perChord(const Column& qy) const { return (b_ - qy.array().square()).rsqrt(); }
  // The mean over Q_x of each shape times 1, and times xx, yy and xy of Q F.
  [[nodiscard]] std::array<Dense, 4> momentsAt(const Column& qy) const;

 private:
  [[nodiscard]] ValuesAndSlopes firstFactorAt(Index order, const Column& qy) const;
  void orthonormalise(const Family& family, const GaussRule& rule);

  double b_;
  double exponent_;
  double confinement_;
  Index degree_;
  double reach_;
  double perMass_ = 1;
  GaussRule alongY_;  // on (0, 1)
  GaussRule alongX_;  // in t. Its weights hold the spring's stiffness, 1 / (1 - t²).
  ValuesAndSlopes ofT_;
  Dense slopeOverlaps_;
  std::vector<Family> families_;
  Index evens_ = 0;
  // Q_y f_j = link_(j+1) f_(j+1) + centre_j f_j + link_j f_(j-1). A family's first link is a norm.
  Column centres_;
  Column links_;
};

}  // namespace rheokin
