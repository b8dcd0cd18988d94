// Prints native/closure/bingham_tables.hpp, which describes its own layout. `npm run tables` runs it.
//
// The Bingham density on the sphere is exp(-b1 x² - b2 y²). Its multipliers are found from the second moments
// by Newton's method on Gauss quadrature, in extended precision (Jiang and Yu, section 4). The circle is m1 =
// 0.
#include <algorithm>
#include <array>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <numbers>
#include <vector>

namespace {

using Real = long double;
using Ratios = std::array<Real, 3>;

constexpr Real kPi = std::numbers::pi_v<Real>;
// The moments hold terms like exp(-1 / 2m), which need short intervals near m = 0.03.
constexpr std::array kEdges = {0.0, 0.012, 0.022, 0.036, 0.056, 0.085, 0.125, 0.18, 0.25, 0.34, 0.5};
constexpr int kIntervals = kEdges.size() - 1;
constexpr int kNodes = 24;
constexpr int kGaussPoints = 56;
// The density is left out where it is below the exponential of minus this.
constexpr Real kReach = 56;
constexpr int kFractionBits = 56;

[[noreturn]] void fail(const char* reason) {
  std::fprintf(stderr, "%s\n", reason);
  std::exit(1);
}

struct GaussPoint {
  Real place;  // from 0 to 1
  Real weight;
};

std::vector<GaussPoint> gaussRule() {
  std::vector<GaussPoint> rule;
  for (int i = 0; i < kGaussPoints; ++i) {
    Real x = std::cos(kPi * (i + 0.75L) / (kGaussPoints + 0.5L));
    Real slope = 1;
    for (int round = 0; round < 8; ++round) {
      const Real value = std::legendre(kGaussPoints, x);
      slope = kGaussPoints * (x * value - std::legendre(kGaussPoints - 1, x)) / (x * x - 1);
      x -= value / slope;
    }
    rule.push_back({(1 + x) / 2, 1 / ((1 - x * x) * slope * slope)});
  }
  return rule;
}

// The angle at which multiplier × sin² passes the reach.
Real lastAngle(Real multiplier) {
  return multiplier > kReach ? std::asin(std::sqrt(kReach / multiplier)) : kPi / 2;
}

struct Moments {
  Real xx = 0;
  Real yy = 0;
  Real xxxx = 0;
  Real xxyy = 0;
  Real yyyy = 0;
};

// With x = sin(latitude) and y = cos(latitude) sin(longitude). The circle is the equator.
Moments momentsOf(Real b1, Real b2, bool isCircle) {
  static const std::vector<GaussPoint> rule = gaussRule();
  static const std::vector<GaussPoint> equator = {{0, 1}};
  Real mass = 0;
  Moments sums;
  for (const GaussPoint& across : isCircle ? equator : rule) {
    const Real latitude = across.place * lastAngle(b1);
    const Real x2 = std::sin(latitude) * std::sin(latitude);
    const Real radius = std::cos(latitude);
    const Real span = lastAngle(b2 * radius * radius);
    for (const GaussPoint& along : rule) {
      const Real y = radius * std::sin(along.place * span);
      const Real y2 = y * y;
      const Real weight = across.weight * radius * along.weight * span * std::exp(-b1 * x2 - b2 * y2);
      mass += weight;
      sums.xx += weight * x2;
      sums.yy += weight * y2;
      sums.xxxx += weight * x2 * x2;
      sums.xxyy += weight * x2 * y2;
      sums.yyyy += weight * y2 * y2;
    }
  }
  return {sums.xx / mass, sums.yy / mass, sums.xxxx / mass, sums.xxyy / mass, sums.yyyy / mass};
}

// The Jacobian of the second moments is minus the covariance of x² and y².
Ratios ratiosAt(Real m1, Real m2) {
  const bool isCircle = m1 == 0;
  const Real ofLast = 0.5L / (1 - m1 - m2);
  Real b1 = isCircle ? 0 : 0.5L / m1 - ofLast;
  Real b2 = 0.5L / m2 - ofLast;
  for (int round = 0; round < 40; ++round) {
    const Moments m = momentsOf(b1, b2, isCircle);
    const Real miss1 = m.xx - m1;
    const Real miss2 = m.yy - m2;
    if (std::abs(miss1) <= 5e-18L * m1 && std::abs(miss2) <= 5e-18L * m2) {
      if (isCircle) return {0, 0, m.yyyy / (m.yy * m.yy)};
      return {m.xxxx / (m.xx * m.xx), m.xxyy / (m.xx * m.yy), m.yyyy / (m.yy * m.yy)};
    }
    const Real c11 = isCircle ? 1 : m.xxxx - m.xx * m.xx;
    const Real c12 = m.xxyy - m.xx * m.yy;
    const Real c22 = m.yyyy - m.yy * m.yy;
    const Real determinant = c11 * c22 - c12 * c12;
    b1 += (c22 * miss1 - c12 * miss2) / determinant;
    b2 += (c11 * miss2 - c12 * miss1) / determinant;
  }
  fail("Newton's method did not converge");
}

Real nodeIn(int interval, int node) {
  const Real share = (1 + std::cos(kPi * (node + 0.5L) / kNodes)) / 2;
  return std::lerp(Real{kEdges[interval]}, Real{kEdges[interval + 1]}, share);
}

// The share of a node's value in a coefficient of the Chebyshev interpolant.
Real shareOf(int node, int degree, int nodes) {
  return (degree == 0 ? 1 : 2) * std::cos(kPi * degree * (node + 0.5L) / nodes) / nodes;
}

using Row = std::vector<Ratios>;

// The rows of one patch in units of the last bit, without the ends that round to nothing.
std::vector<Row> fitPatch(int first, int second) {
  const bool isCircle = first == kIntervals - 1;
  const int nodes = isCircle ? 1 : kNodes;
  std::vector<Row> rows(nodes, Row(kNodes));
  for (int node = 0; node < nodes * kNodes; ++node) {
    const Ratios ratios =
        ratiosAt(isCircle ? 0 : nodeIn(first, node / kNodes), nodeIn(second, node % kNodes));
    for (int term = 0; term < nodes * kNodes; ++term) {
      const Real share =
          shareOf(node / kNodes, term / kNodes, nodes) * shareOf(node % kNodes, term % kNodes, kNodes);
      for (int i = 0; i < 3; ++i)
        rows[term / kNodes][term % kNodes][i] += std::ldexp(share * ratios[i], kFractionBits);
    }
  }
  const auto isNegligible = [](const Ratios& term) {
    return std::ranges::all_of(term, [](Real value) { return std::abs(value) < 1.5L; });
  };
  for (Row& row : rows) {
    while (!row.empty() && isNegligible(row.back())) row.pop_back();
    if (row.size() > kNodes - 2) fail("an interval is too long for its nodes");
  }
  while (rows.back().empty()) rows.pop_back();
  if (rows.size() > kNodes - 2) fail("an interval is too long for its nodes");
  return rows;
}

void printArray(const char* type, const char* name, const std::vector<double>& values, const char* format) {
  constexpr int kWidth = 90;
  std::printf("inline constexpr std::array<%s, %zu> %s = {", type, values.size(), name);
  int column = kWidth;
  for (const double value : values) {
    if (column >= kWidth) column = std::printf("\n    ");
    column += std::printf(format, value);
  }
  std::printf("\n};\n");
}

constexpr const char* kPreamble =
    R"(// clang-format off
// Generated by scripts/bingham-tables.cpp. Do not edit; run `npm run tables`.
//
// Chebyshev series in the two least second moments, m1 <= m2, of the three ratios
// <x^4> / m1^2, <x^2 y^2> / (m1 m2) and <y^4> / m2^2. Patch i * intervals + j has m1 and m2 in intervals i and j.
// No m1 lies in the last interval, whose patches are those of the circle, m1 = 0. A patch has a row for each degree
// in m1, and a row has a term for each degree in m2. A term is three coefficients, as multiples of kUnit.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

namespace rheokin::bingham_tables {

)";

}  // namespace

int main() {
  std::vector<double> firstRows = {0};
  std::vector<double> firstTerms = {0};
  std::vector<double> coefficients;
  std::size_t mostTerms = 0;
  for (int patch = 0; patch < kIntervals * kIntervals; ++patch) {
    const int first = patch / kIntervals;
    const int second = patch % kIntervals;
    const bool isUsed = first <= second || first == kIntervals - 1;
    const std::vector<Row> rows = isUsed ? fitPatch(first, second) : std::vector<Row>();
    for (const Row& row : rows) {
      for (const Ratios& term : row) {
        // Adding 0 drops the sign of a zero.
        for (const Real value : term) coefficients.push_back(static_cast<double>(std::round(value)) + 0.0);
      }
      firstTerms.push_back(firstTerms.back() + static_cast<double>(row.size()));
      mostTerms = std::max({mostTerms, row.size(), rows.size()});
    }
    firstRows.push_back(firstRows.back() + static_cast<double>(rows.size()));
  }
  std::printf("%s", kPreamble);
  std::printf("inline constexpr double kUnit = 0x1p-%d;\n", kFractionBits);
  std::printf("inline constexpr std::size_t kMostTerms = %zu;\n", mostTerms);
  printArray("double", "kEdges", {kEdges.begin(), kEdges.end()}, "%g,");
  printArray("std::uint32_t", "kFirstRowOfPatch", firstRows, "%.0f,");
  printArray("std::uint32_t", "kFirstTermOfRow", firstTerms, "%.0f,");
  printArray("double", "kCoefficients", coefficients, "%.0f,");
  std::printf("\n}  // namespace rheokin::bingham_tables\n");
}
