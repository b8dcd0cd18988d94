#include "closure/fourth_moments.hpp"

#include "closure/bingham.hpp"
#include "closure/deformed.hpp"

namespace rheokin {
namespace {

using Moments = Symmetric<Vector>;

// Exact near isotropy (Hand, 1962).
Moments linearClosure(const Moments& moment, const Moments& tensor, std::size_t dim) {
  const auto d = static_cast<double>(dim);
  const Moments part =
      combination(4 / (d + 4), symmetricProduct(moment, tensor), -2 / ((d + 2) * (d + 4)), tensor);
  return plusIdentity(part, contract(moment, tensor) / (d + 4), dim);
}

// The share of the quadratic closure, 1 - d^d det A (Advani and Tucker, 1987).
Vector hybridShare(const Moments& moment, std::size_t dim) {
  const auto& [xx, yy, zz, xy, xz, yz] = moment;
  const Vector inPlane = xx * yy - xy * xy;
  if (dim == 2) return 1.0 - 4.0 * inPlane;
  return 1.0 - 27.0 * (zz * inPlane + 2.0 * xy * xz * yz - xx * yz * yz - yy * xz * xz);
}

}  // namespace

// Each <u_i⁴> follows from the second moment, so the trace of the result is exact.
Moments orthotropicFourthTimes(const PrincipalAxes& second, const std::array<Vector, 3>& mixed,
                               const Moments& tensor) {
  const Moments local = second.toAxes(tensor);
  Moments result;
  for (std::size_t i = 0; i < 3; ++i) {
    const std::size_t j = (i + 1) % 3;
    const std::size_t k = (i + 2) % 3;
    result[i] =
        second.values[i] * local[i] + mixed[k] * (local[j] - local[i]) + mixed[j] * (local[k] - local[i]);
    result[componentOf(j, k)] = 2.0 * mixed[i] * local[componentOf(j, k)];
  }
  return second.fromAxes(result);
}

Moments closeFourthMoment(Closure closure, const Moments& moment, const Moments& tensor, std::size_t dim) {
  if (closure == Closure::linear) return linearClosure(moment, tensor, dim);
  if (closure == Closure::quadratic || closure == Closure::hybrid) {
    // The quadratic closure, A4 = A A, is exact for aligned rods (Doi, 1981).
    const Vector share = closure == Closure::hybrid ? hybridShare(moment, dim) : Vector(1.0);
    return combination(share * contract(moment, tensor), moment, 1.0 - share,
                       linearClosure(moment, tensor, dim));
  }
  // A trial step may pass the range of true moments, or fail altogether. The nearest density serves it.
  const PrincipalAxes principal = principalAxes(moment);
  std::array<Vector, 3> values;
  for (std::size_t i = 0; i < 3; ++i) {
    const Vector& value = principal.values[i];
    values[i] = xsimd::select((value > Vector(1e-100)) & (value < Vector(1e100)), value, Vector(1e-100));
  }
  const Vector total = values[0] + values[1] + values[2];
  for (Vector& value : values) value /= total;
  if (dim == 2) values[2] = Vector(0.0);
  const auto mixed = closure == Closure::natural ? deformedTo(values, dim == 2).mixed
                                                 : closeByBingham(values, dim == 2).mixed;
  return orthotropicFourthTimes(principal, mixed, tensor);
}

}  // namespace rheokin
