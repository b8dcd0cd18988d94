// The quasi-equilibrium density of a FENE dumbbell, (1 - Q² / b)^(b/2) exp(sum of lambda_i Q_i²), and the map
// between its multipliers lambda and its second moments (Ilg, Karlin and Öttinger, 2002).
#pragma once

#include "core/simd.hpp"

namespace rheokin {

class TiltedBall {
 public:
  // A value for each principal axis. Those past the dimension are 0.
  using Principal = std::array<Vector, 3>;

  struct Moments {
    Principal values;      // <Q_i²>
    Principal deviations;  // the same less its value at rest, which keeps its digits in weak flow
    std::array<Principal, 3> covariance;  // of the Q_i², which is the slope of the moments in lambda
    Vector contourSum;
  };

  // The spacing of the quadrature at which only rounding is left.
  static constexpr double kFineSpacing = 0.07;

  TiltedBall(std::size_t dim, double b, double spacing = kFineSpacing);

  [[nodiscard]] std::size_t dim() const { return dim_; }
  [[nodiscard]] double b() const { return b_; }
  [[nodiscard]] double rest() const { return b_ / (b_ + static_cast<double>(dim_) + 2); }
  [[nodiscard]] Moments momentsOf(const Principal& multipliers) const;
  // The logarithm of the integral of the density.
  [[nodiscard]] Vector logPartitionOf(const Principal& multipliers) const;
  // By Newton's method. They are NaN if it fails, as it does where the trace is b or more.
  [[nodiscard]] Principal multipliersOf(const Principal& deviations) const;

 private:
  // The distances of the saddle point from the singularities at 0 and at each b lambda_i.
  struct Saddle {
    Vector fromZero;
    Principal fromAxes;
    Vector width;
  };
  // A node of the contour for a width of 1: its place, and its derivative along the contour.
  struct Node {
    double x;
    double y;
    double slopeX;
    double slopeY;
  };

  [[nodiscard]] Saddle saddleOf(const Principal& multipliers) const;

  std::size_t dim_;
  double b_;
  double power_;  // b/2 + 1
  double spacing_;
  std::vector<Node> nodes_;
};

}  // namespace rheokin
