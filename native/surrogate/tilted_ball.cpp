#include "surrogate/tilted_ball.hpp"

#include <numbers>

namespace rheokin {
namespace {

// xsimd's own complex batches guard against overflow, at several times the cost.
struct ComplexLanes {
  Vector x;
  Vector y;

  ComplexLanes operator*(const ComplexLanes& other) const {
    return {x * other.x - y * other.y, x * other.y + y * other.x};
  }
  [[nodiscard]] ComplexLanes inverse() const {
    const Vector scale = 1.0 / (x * x + y * y);
    return {scale * x, -scale * y};
  }
};

// Solves a positive definite system in place, by elimination.
void solveDefinite(std::array<TiltedBall::Principal, 3> matrix, TiltedBall::Principal& right,
                   std::size_t size) {
  for (std::size_t pivot = 0; pivot < size; ++pivot) {
    for (std::size_t row = 0; row < size; ++row) {
      if (row == pivot) continue;
      const Vector factor = matrix[row][pivot] / matrix[pivot][pivot];
      for (std::size_t k = pivot; k < size; ++k) matrix[row][k] -= factor * matrix[pivot][k];
      right[row] -= factor * right[pivot];
    }
  }
  for (std::size_t row = 0; row < size; ++row) right[row] /= matrix[row][row];
}

TiltedBall::Principal zeroPrincipal() {
  return {Vector(0.0), Vector(0.0), Vector(0.0)};
}

}  // namespace

// The contour is a hyperbola (Weideman and Trefethen, 2007). It leans by pi/8, half way between where the
// integrand would stop decaying as an exponential and as a Gaussian.
TiltedBall::TiltedBall(std::size_t dim, double b, double spacing)
    : dim_(dim), b_(b), power_(b / 2 + 1), spacing_(spacing) {
  constexpr double kLastPlace = 16;
  const double back = 2 * std::sin(std::numbers::pi / 8);
  const double up = 2 * std::cos(std::numbers::pi / 8);
  nodes_.push_back({0, 0, 0, up / 2});
  for (int k = 1; k * spacing < kLastPlace; ++k) {
    const double u = k * spacing;
    nodes_.push_back({back * (1 - std::cosh(u)), up * std::sinh(u), -back * std::sinh(u), up * std::cosh(u)});
  }
}

// There the sum of each singularity's power over its distance is 1. The inverse of that sum is concave, so
// Newton's method comes to it from the left.
TiltedBall::Saddle TiltedBall::saddleOf(const Principal& multipliers) const {
  const Vector last = larger(larger(multipliers[0], multipliers[1]), larger(multipliers[2], Vector(0.0)));
  Saddle saddle = {b_ * last + 0.5, zeroPrincipal(), Vector(0.0)};
  for (std::size_t i = 0; i < dim_; ++i) saddle.fromAxes[i] = b_ * (last - multipliers[i]) + 0.5;
  for (int iteration = 0; iteration < 60; ++iteration) {
    Vector sum = power_ / saddle.fromZero;
    Vector curvature = sum / saddle.fromZero;
    for (std::size_t i = 0; i < dim_; ++i) {
      sum += 0.5 / saddle.fromAxes[i];
      curvature += 0.5 / (saddle.fromAxes[i] * saddle.fromAxes[i]);
    }
    saddle.width = 1.0 / xsimd::sqrt(curvature);
    const Vector step = sum * (sum - 1.0) / curvature;
    if (xsimd::none(step > 0.02 * saddle.width)) break;
    saddle.fromZero += step;
    for (std::size_t i = 0; i < dim_; ++i) saddle.fromAxes[i] += step;
  }
  return saddle;
}

// The shares x_i = Q_i² / b and the slack x_0 = 1 - Q² / b have a tilted Dirichlet density. Its partition
// function is a convolution, and so the inverse Laplace transform at 1 of
//
//   s^-(b/2 + 1) × the product of (s - b lambda_i)^(-1/2).
//
// With <.> for the mean under that integral, x_0 has the mean <(b/2 + 1) / s>, x_i has <1 / 2(s - b
// lambda_i)>, and a product of two different ones has the mean of the product of these.
TiltedBall::Moments TiltedBall::momentsOf(const Principal& multipliers) const {
  const Saddle saddle = saddleOf(multipliers);
  Vector total(0.0);
  Vector ofSlack(0.0);
  Principal single = zeroPrincipal();
  Principal withSlack = zeroPrincipal();
  Principal withNext = zeroPrincipal();  // of axes 0 and 1, 0 and 2, 1 and 2
  for (const Node& node : nodes_) {
    const ComplexLanes z = {node.x * saddle.width, node.y * saddle.width};
    const ComplexLanes relative = {z.x / saddle.fromZero, z.y / saddle.fromZero};
    ComplexLanes product = {Vector(1.0), Vector(0.0)};
    for (std::size_t i = 0; i < dim_; ++i)
      product = product * ComplexLanes{1.0 + z.x / saddle.fromAxes[i], z.y / saddle.fromAxes[i]};
    const Vector angle = xsimd::atan2(product.y, product.x);
    const Vector turn = xsimd::select(angle < Vector(0.0), angle + 2 * std::numbers::pi, angle);
    const Vector decay =
        z.x - power_ / 2 * xsimd::log1p(relative.x * (2.0 + relative.x) + relative.y * relative.y) -
        0.25 * xsimd::log(product.x * product.x + product.y * product.y);
    const Vector phase = z.y - power_ * xsimd::atan2(relative.y, 1.0 + relative.x) - 0.5 * turn;
    const auto isAlive = decay > Vector(-42.0);
    if (xsimd::none(isAlive)) break;
    const Vector size = xsimd::select(isAlive, xsimd::exp(decay), Vector(0.0));
    const auto [sine, cosine] = xsimd::sincos(xsimd::select(isAlive, phase, Vector(0.0)));
    const ComplexLanes weight =
        ComplexLanes{size * cosine, size * sine} * ComplexLanes{Vector(node.slopeX), Vector(node.slopeY)};

    const ComplexLanes slack = ComplexLanes{saddle.fromZero + z.x, z.y}.inverse();
    total += weight.y;
    ofSlack += (weight * slack).y;
    std::array<ComplexLanes, 3> inverses;
    for (std::size_t i = 0; i < dim_; ++i) {
      inverses[i] = ComplexLanes{saddle.fromAxes[i] + z.x, z.y}.inverse();
      const ComplexLanes weighted = weight * inverses[i];
      single[i] += weighted.y;
      withSlack[i] += (weighted * slack).y;
      for (std::size_t j = 0; j < i; ++j) withNext[i + j - 1] += (weighted * inverses[j]).y;
    }
  }

  // The difference of 1 / (s - b lambda) and 1 / s is b lambda times their product, and the shares add up
  // to 1. That gives the deviations, and the variances, with no cancellation.
  Moments moments = {
      zeroPrincipal(), zeroPrincipal(), {zeroPrincipal(), zeroPrincipal(), zeroPrincipal()}, total};
  const Vector scale = b_ / (2.0 * total);
  Vector excess(0.0);
  for (std::size_t i = 0; i < dim_; ++i) {
    moments.values[i] = scale * single[i];
    moments.deviations[i] = scale * b_ * multipliers[i] * withSlack[i];
    excess += moments.deviations[i];
  }
  for (std::size_t i = 0; i < dim_; ++i) {
    moments.deviations[i] -= excess * rest() / b_;
    moments.covariance[i][i] += b_ * power_ * (moments.values[i] * ofSlack / total - scale * withSlack[i]);
    for (std::size_t j = 0; j < i; ++j) {
      const Vector covariance = scale * b_ / 2 * withNext[i + j - 1] - moments.values[i] * moments.values[j];
      moments.covariance[i][j] = moments.covariance[j][i] = covariance;
      moments.covariance[i][i] -= covariance;
      moments.covariance[j][j] -= covariance;
    }
  }
  return moments;
}

// The sum along the contour is relative to the integrand at the saddle point, and covers half of the contour.
Vector TiltedBall::logPartitionOf(const Principal& multipliers) const {
  const Saddle saddle = saddleOf(multipliers);
  const double ofDirichlet =
      static_cast<double>(dim_) / 2 * std::log(std::numbers::pi * b_) + std::lgamma(power_);
  Vector atSaddle = saddle.fromZero - power_ * xsimd::log(saddle.fromZero);
  for (std::size_t i = 0; i < dim_; ++i) atSaddle -= 0.5 * xsimd::log(saddle.fromAxes[i]);
  return ofDirichlet + atSaddle +
         xsimd::log(spacing_ / std::numbers::pi * saddle.width * momentsOf(multipliers).contourSum);
}

// The first guess puts the saddle point's own moments at those that are wanted. It is exact at rest and at
// full stretch, and always near enough that the steps need no damping.
TiltedBall::Principal TiltedBall::multipliersOf(const Principal& deviations) const {
  const Vector excess = deviations[0] + deviations[1] + deviations[2];
  const Vector room = (b_ + 2) * rest() - excess;  // b - tr C
  const auto isInside = room > Vector(0.0);
  Principal multipliers = zeroPrincipal();
  Principal wanted = zeroPrincipal();
  for (std::size_t i = 0; i < dim_; ++i) {
    wanted[i] = xsimd::select(isInside, deviations[i], Vector(0.0));
    const Vector guess = ((b_ + 2) * deviations[i] + excess) / (2.0 * room * (rest() + deviations[i]));
    multipliers[i] = xsimd::select(isInside, guess, Vector(0.0));
  }
  Vector::batch_bool_type isFound(false);
  for (int iteration = 0; iteration < 12 && !xsimd::all(isFound); ++iteration) {
    const Moments moments = momentsOf(multipliers);
    Principal gap = zeroPrincipal();
    for (std::size_t i = 0; i < dim_; ++i) {
      gap[i] = xsimd::select(wanted[i] < Vector(-rest() / 2), rest() + wanted[i] - moments.values[i],
                             wanted[i] - moments.deviations[i]);
    }
    Principal step = gap;
    solveDefinite(moments.covariance, step, dim_);
    // In units of the density's own spread, the error after a step is the square of that before it.
    Vector decrement(0.0);
    Vector size(0.0);
    for (std::size_t i = 0; i < dim_; ++i) {
      multipliers[i] += step[i];
      decrement += step[i] * gap[i];
      size += multipliers[i] * wanted[i];
    }
    isFound = magnitude(decrement) <= 1e-14 * smaller(xsimd::sqrt(magnitude(size)), Vector(1.0));
  }
  for (std::size_t i = 0; i < dim_; ++i)
    multipliers[i] = xsimd::select(isFound & isInside, multipliers[i], Vector(NAN));
  return multipliers;
}

}  // namespace rheokin
