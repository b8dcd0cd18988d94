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

// With c_i = 1 / stretch_i², <u_i²> is in proportion to R_D(c_j, c_k, c_i). Duplication (Carlson, 1995)
// brings the arguments of all three together at once, and a series of the fifth order then ends each.
Triple deviationBy(const Triple& stretch) {
  constexpr int kMostDuplications = 16;
  const Vector greatest = larger(stretch[0], larger(stretch[1], stretch[2]));
  Triple roots;
  Triple c;
  for (std::size_t i = 0; i < 3; ++i) {
    roots[i] = greatest / larger(stretch[i], 1e-18 * greatest);
    c[i] = roots[i] * roots[i];
  }
  Triple sums = {Vector(0.0), Vector(0.0), Vector(0.0)};
  double scale = 1;
  for (int duplication = 0; duplication < kMostDuplications; ++duplication, scale /= 4) {
    if (xsimd::all(larger(c[0], larger(c[1], c[2])) < 1.005 * smaller(c[0], smaller(c[1], c[2])))) break;
    const Vector shift = roots[0] * roots[1] + roots[1] * roots[2] + roots[2] * roots[0];
    for (std::size_t i = 0; i < 3; ++i) {
      sums[i] += 3 * scale / (roots[i] * (c[i] + shift));
      c[i] = 0.25 * (c[i] + shift);
      roots[i] = xsimd::sqrt(c[i]);
    }
  }
  for (std::size_t i = 0; i < 3; ++i) {
    const Vector inverseMean = 5.0 / (c[(i + 1) % 3] + c[(i + 2) % 3] + 3.0 * c[i]);
    const Vector xy = (1.0 - c[(i + 1) % 3] * inverseMean) * (1.0 - c[(i + 2) % 3] * inverseMean);
    const Vector z = 1.0 - c[i] * inverseMean;
    const Vector e2 = xy - 6.0 * z * z;
    const Vector e3 = (3.0 * xy - 8.0 * z * z) * z;
    const Vector e4 = 3.0 * (xy - z * z) * z * z;
    const Vector e5 = xy * z * z * z;
    const Vector series =
        1.0 + e2 * (9.0 / 88 * e2 - 9.0 / 52 * e3 - 3.0 / 14) + 1.0 / 6 * e3 - 3.0 / 22 * e4 + 3.0 / 26 * e5;
    sums[i] += scale * series * inverseMean * xsimd::sqrt(inverseMean);
  }
  const auto [x, y, z] = sums;
  const Vector share = 1.0 / (3.0 * (x + y + z));
  return {share * ((x - y) + (x - z)), share * ((y - x) + (y - z)), share * ((z - x) + (z - y))};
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
