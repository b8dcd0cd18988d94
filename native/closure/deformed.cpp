#include "closure/deformed.hpp"

namespace rheokin {
namespace {

using Triple = std::array<Vector, 3>;

// Smaller moments make no difference to a sum with 1.
constexpr double kLeastMoment = 1e-15;

struct HalfLineNode {
  double place;
  double weight;
};

// The trapezoidal rule in y, where ln s = y - exp(-y). The integrands are analytic in a strip about the real
// axis of ln s, so the rule is exact to rounding.
const std::vector<HalfLineNode>& halfLineRule() {
  static const std::vector<HalfLineNode> kRule = [] {
    constexpr double kStep = 0.3;
    std::vector<HalfLineNode> nodes;
    for (int i = -12; i < 270; ++i) {
      const double y = kStep * i;
      const double place = std::exp(y - std::exp(-y) - 1.5);
      nodes.push_back({place, kStep * place * (1 + std::exp(-y))});
    }
    return nodes;
  }();
  return kRule;
}

// With r_i = b_i / (1 + b_i s) and w = prod (1 + b_i s)^(-1/2), integrated over s from 0 to infinity:
//   <u_i²> = int r_i w / 2,    <u_i² u_j²> = int s r_i r_j w / 4.
DeformedState onSphere(const Triple& stretch) {
  const Vector scale = 1.0 / larger(stretch[0], larger(stretch[1], stretch[2]));
  const Vector zero(0.0);
  DeformedState state = {stretch, {zero, zero, zero}, {zero, zero, zero}};
  Triple b;
  for (std::size_t i = 0; i < 3; ++i) b[i] = (scale * stretch[i]) * (scale * stretch[i]);
  for (const auto [s, weight] : halfLineRule()) {
    const Triple factors = {1.0 + s * b[0], 1.0 + s * b[1], 1.0 + s * b[2]};
    const Vector inverse = 1.0 / (factors[0] * factors[1] * factors[2]);
    const Vector w = 0.5 * weight * xsimd::sqrt(inverse);
    Triple r;
    for (std::size_t i = 0; i < 3; ++i) r[i] = b[i] * factors[(i + 1) % 3] * factors[(i + 2) % 3] * inverse;
    for (std::size_t i = 0; i < 3; ++i) {
      state.second[i] += w * r[i];
      state.mixed[i] += 0.5 * s * w * r[(i + 1) % 3] * r[(i + 2) % 3];
    }
    if (s > 1 && xsimd::all(w < Vector(2e-17 * s))) break;
  }
  return state;
}

DeformedState onCircle(const Vector& first, const Vector& second) {
  const Vector zero(0.0);
  const Vector scale = 1.0 / (first + second);
  const Triple moments = {scale * first, scale * second, zero};
  return {moments, moments, {zero, zero, 0.5 * moments[0] * moments[1]}};
}

}  // namespace

DeformedState deformedBy(const Triple& stretch, bool isCircle) {
  return isCircle ? onCircle(stretch[0], stretch[1]) : onSphere(stretch);
}

// Newton's method for ln b. Since d<u_i²>/d ln b_j = -<u_i² u_j²> for j ≠ i, its matrix is the Laplacian of a
// triangle whose sides have the mixed moments for weights, and is solved by its spanning trees.
DeformedState deformedTo(const Triple& second, bool isCircle) {
  if (isCircle) return onCircle(second[0], second[1]);
  constexpr int kMostIterations = 30;
  Triple wanted;
  Triple stretch;
  for (std::size_t i = 0; i < 3; ++i) {
    wanted[i] = larger(second[i], Vector(kLeastMoment));
    stretch[i] = xsimd::exp(5.0 / 6 * xsimd::log(wanted[i]));
  }
  const Vector total = wanted[0] + wanted[1] + wanted[2];
  DeformedState state = onSphere(stretch);
  for (int iteration = 0; iteration < kMostIterations; ++iteration) {
    Triple gap;
    for (std::size_t i = 0; i < 3; ++i)
      gap[i] = state.second[i] * xsimd::log(wanted[i] / total / state.second[i]);
    if (xsimd::all(magnitude(gap[0]) + magnitude(gap[1]) + magnitude(gap[2]) < Vector(1e-14))) break;
    // The gaps must sum to zero, and the greatest moment can best spare the difference.
    const Vector excess = gap[0] + gap[1] + gap[2];
    const Triple& m = state.second;
    const Vector squares = m[0] * m[0] + m[1] * m[1] + m[2] * m[2];
    for (std::size_t i = 0; i < 3; ++i) gap[i] -= excess * m[i] * m[i] / squares;
    const Triple& q = state.mixed;
    const Vector trees = q[0] * q[1] + q[1] * q[2] + q[2] * q[0];
    const auto clampStep = [](const Vector& step) {
      return smaller(Vector(3.0), larger(Vector(-3.0), step));
    };
    // Each axis against the first.
    stretch[1] *= xsimd::exp(0.5 * clampStep((q[1] * gap[1] - q[0] * gap[0]) / trees));
    stretch[2] *= xsimd::exp(0.5 * clampStep((q[2] * gap[2] - q[0] * gap[0]) / trees));
    state = onSphere(stretch);
  }
  return state;
}

}  // namespace rheokin
