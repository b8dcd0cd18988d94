#include "linear/differences.hpp"

#include <algorithm>

namespace rheokin {
namespace {

// A derivative of the polynomial that is 1 at one place and 0 at the others. Its factors are multiplied out
// in powers of the distance from the target, up to the second.
double lagrangeWeight(const double* places, Index count, Index own, double target, int order) {
  Eigen::Vector3d powers(1, 0, 0);
  double denominator = 1;
  for (Index other = 0; other < count; ++other) {
    if (other == own) continue;
    powers = (target - places[other]) * powers + Eigen::Vector3d(0, powers(0), powers(1));
    denominator *= places[own] - places[other];
  }
  return std::max(order, 1) * powers(order) / denominator;
}

}  // namespace

Sparse differenceMatrix(const Column& places, const Column& targets, int order, Index width, Index endWidth) {
  Sparse matrix(targets.size(), places.size());
  matrix.reserve(endWidth * targets.size());
  for (Index row = 0; row < targets.size(); ++row) {
    const Index upTo = std::upper_bound(places.begin(), places.end(), targets(row)) - places.begin();
    const Index centred = upTo - (width + 1) / 2;
    const Index count = centred < 0 || centred + width > places.size() ? endWidth : width;
    const Index first = std::clamp<Index>(centred, 0, places.size() - count);
    matrix.startVec(row);
    for (Index i = 0; i < count; ++i)
      matrix.insertBack(row, first + i) = lagrangeWeight(&places(first), count, i, targets(row), order);
  }
  matrix.finalize();
  return matrix;
}

}  // namespace rheokin
