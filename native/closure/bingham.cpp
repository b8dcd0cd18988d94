#include "closure/bingham.hpp"

#include <utility>

#include "closure/bingham_tables.hpp"

namespace rheokin {
namespace {

namespace tables = bingham_tables;

using LaneMask = Vector::batch_bool_type;
using Polynomials = std::array<Vector, tables::kMostTerms>;
using Ratios = std::array<Vector, 3>;

constexpr std::size_t kMomentIntervals = tables::kEdges.size() - 1;

// Returns the interval of each lane, and writes the Chebyshev polynomials at its place there.
Vector locate(const Vector& moment, Polynomials& polynomials) {
  Vector interval(0.0);
  Vector from(tables::kEdges[0]);
  Vector to(tables::kEdges[1]);
  for (std::size_t edge = 1; edge < kMomentIntervals; ++edge) {
    const LaneMask isPast = moment > Vector(tables::kEdges[edge]);
    interval = xsimd::select(isPast, Vector(static_cast<double>(edge)), interval);
    from = xsimd::select(isPast, to, from);
    to = xsimd::select(isPast, Vector(tables::kEdges[edge + 1]), to);
  }
  const Vector x = ((moment - from) - (to - moment)) / (to - from);
  polynomials[0] = Vector(1.0);
  polynomials[1] = x;
  for (std::size_t n = 2; n < polynomials.size(); ++n)
    polynomials[n] = 2.0 * x * polynomials[n - 1] - polynomials[n - 2];
  return interval;
}

// The smallest terms come first, so that their rounding does not add up.
Ratios sumPatch(std::size_t patch, const Polynomials& first, const Polynomials& second) {
  const std::size_t firstRow = tables::kFirstRowOfPatch[patch];
  Ratios total = {Vector(0.0), Vector(0.0), Vector(0.0)};
  for (std::size_t row = tables::kFirstRowOfPatch[patch + 1]; row-- > firstRow;) {
    const std::size_t firstTerm = tables::kFirstTermOfRow[row];
    Ratios ofRow = {Vector(0.0), Vector(0.0), Vector(0.0)};
    for (std::size_t term = tables::kFirstTermOfRow[row + 1]; term-- > firstTerm;) {
#pragma GCC unroll 3
      for (std::size_t i = 0; i < 3; ++i)
        ofRow[i] += tables::kCoefficients[3 * term + i] * second[term - firstTerm];
    }
#pragma GCC unroll 3
    for (std::size_t i = 0; i < 3; ++i) total[i] += ofRow[i] * first[row - firstRow];
  }
  return total;
}

// Each patch that some lane lies in is summed once. Neighbours in a flow mostly share one.
Ratios ratiosAt(const Vector& least, const Vector& middle, bool isCircle) {
  Polynomials first;
  Polynomials second;
  const Vector interval = locate(least, first);
  const Vector patchRow = isCircle ? Vector(kMomentIntervals - 1.0) : interval;
  const Vector patches = static_cast<double>(kMomentIntervals) * patchRow + locate(middle, second);
  const auto ofLanes = splitLanes(patches);
  Ratios ratios = {Vector(0.0), Vector(0.0), Vector(0.0)};
  for (const auto* lane = ofLanes.begin(); lane != ofLanes.end(); ++lane) {
    if (std::find(ofLanes.begin(), lane, *lane) != lane) continue;
    const Ratios sums = sumPatch(static_cast<std::size_t>(*lane), first, second);
    for (std::size_t i = 0; i < 3; ++i)
      ratios[i] = xsimd::select(patches == Vector(*lane), tables::kUnit * sums[i], ratios[i]);
  }
  return ratios;
}

// The rest follows from sum_j <u_i² u_j²> = m_i, and 2 (b_i - b_j) <u_i² u_j²> = m_j - m_i.
BinghamState closeAscending(const Vector& m1, const Vector& m2, bool isCircle) {
  const auto [r11, r12, r22] = ratiosAt(m1, m2, isCircle);
  const Vector m3 = 1.0 - m1 - m2;
  const Vector q13 = m1 * (1.0 - r11 * m1 - r12 * m2);
  const Vector q23 = m2 * (1.0 - r12 * m1 - r22 * m2);
  return {{(m3 - m1) / (2.0 * q13), (m3 - m2) / (2.0 * q23), Vector(0.0)},
          {r11 * m1 * m1, r22 * m2 * m2, m3 - q13 - q23},
          {q23, q13, r12 * m1 * m2}};
}

void swapWhere(const LaneMask& mask, std::array<Vector, 3>& values, std::size_t lower) {
  const Vector kept = values[lower];
  values[lower] = xsimd::select(mask, values[lower + 1], kept);
  values[lower + 1] = xsimd::select(mask, kept, values[lower + 1]);
}

}  // namespace

BinghamState closeByBingham(std::array<Vector, 3> moments, bool isCircle) {
  // Three exchanges of neighbours sort the axes, and are then undone.
  constexpr std::array<std::size_t, 3> kLowerAxes = {0, 1, 0};
  std::array<LaneMask, 3> wasSwapped;
  for (std::size_t step = 0; step < 3; ++step) {
    wasSwapped[step] = moments[kLowerAxes[step]] > moments[kLowerAxes[step] + 1];
    swapWhere(wasSwapped[step], moments, kLowerAxes[step]);
  }
  BinghamState state = closeAscending(moments[0], moments[1], isCircle);
  for (std::size_t step = 3; step-- > 0;) {
    for (auto* values : {&state.multiplier, &state.own, &state.mixed})
      swapWhere(wasSwapped[step], *values, kLowerAxes[step]);
  }
  return state;
}

}  // namespace rheokin
