#include "linear/deformation.hpp"

namespace rheokin {

Vector largestEntry(const Map& map) {
  Vector largest(0.0);
  for (const Vector& entry : map) largest = larger(largest, magnitude(entry));
  return largest;
}

Map times(const Map& a, const Map& b) {
  Map product;
  for (std::size_t i = 0; i < 9; i += 3) {
    for (std::size_t j = 0; j < 3; ++j)
      product[i + j] = a[i] * b[j] + a[i + 1] * b[3 + j] + a[i + 2] * b[6 + j];
  }
  return product;
}

Map scaledBy(const Vector& factor, Map map) {
  for (Vector& entry : map) entry *= factor;
  return map;
}

Map normalised(const Map& map) {
  return scaledBy(1.0 / largestEntry(map), map);
}

// By Taylor's series and squaring.
Map propagator(const Map& drift, double time, std::size_t dim) {
  constexpr int kTerms = 14;
  const int squarings =
      std::max(0, std::ilogb(std::abs(time) * largestLane(largestEntry(drift)) + 1e-300) + 4);
  const Map step = scaledBy(Vector(std::ldexp(time, -squarings)), drift);
  Map sum;
  sum.fill(Vector(0.0));
  for (int term = kTerms; term > 0; --term) {
    sum = scaledBy(Vector(1.0 / term), times(step, sum));
    for (std::size_t i = 0; i < dim; ++i) sum[4 * i] += 1.0;
  }
  for (int i = 0; i < squarings; ++i) sum = normalised(times(sum, sum));
  return sum;
}

}  // namespace rheokin
