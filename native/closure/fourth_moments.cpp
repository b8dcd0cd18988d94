#include "closure/fourth_moments.hpp"

#include <Eigen/QR>

#include "closure/bingham.hpp"
#include "closure/deformed.hpp"
#include "linear/matrix.hpp"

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

// A4 is a sum of the symmetrised products II, IA, AA, IA², AA² and A²A². The trace fixes the first three
// coefficients, or on the circle the first two (Prulière, Ammar and Chinesta, equations 84 to 87, with the
// sign of 86 mended).
std::array<Vector, 3> fittedMixed(const std::array<Vector, 3>& a, bool isCircle, const ClosureWeights& free) {
  if (isCircle) return {Vector(0.0), Vector(0.0), (1.0 - free[0] * (a[0] - a[1]) * (a[0] - a[1])) / 8.0};
  const Vector second = a[0] * a[1] + a[1] * a[2] + a[2] * a[0];
  const Vector third = a[0] * a[1] * a[2];
  const auto [beta4, beta5, beta6] = free;
  const Vector beta3 = -(7 * beta4 + 5 * beta5 + 2 * beta6 * (3.0 - 4.0 * second)) / 4.0;
  const Vector beta2 =
      (6.0 - beta5 * (1.0 - 6.0 * second) - 4 * beta6 * (third - second) - 2.0 * beta3) / 7.0;
  const Vector beta1 = -(beta4 * (1.0 - 2.0 * second) + 4 * (beta5 + beta6) * third + beta2) / 10.0;
  std::array<Vector, 3> mixed;
  for (std::size_t i = 0; i < 3; ++i) {
    const Vector sum = 1.0 - a[i];
    const Vector product = a[(i + 1) % 3] * a[(i + 2) % 3];
    const Vector squares = sum * sum - 2.0 * product;
    mixed[i] = (2.0 * beta1 + beta2 * sum + beta4 * squares +
                product * (2.0 * beta3 + beta5 * sum + 2 * beta6 * product)) /
               6.0;
  }
  return mixed;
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

Moments closeFourthMoment(Closure closure, const Moments& moment, const Moments& tensor, std::size_t dim,
                          const ClosureWeights& weights) {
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
  if (closure == Closure::fitted)
    return orthotropicFourthTimes(principal, fittedMixed(values, dim == 2, weights), tensor);
  const auto mixed = closure == Closure::natural ? deformedTo(values, dim == 2).mixed
                                                 : closeByBingham(values, dim == 2).mixed;
  return orthotropicFourthTimes(principal, mixed, tensor);
}

// The closure is affine in its weights. A flow may leave some combination of them free, which is then 0.
std::vector<double> fitClosure(const Settings& settings) {
  const std::size_t dim = settings.count("dim", 2, 3);
  const std::span<const double> wanted = settings.numbers("fourthTimes");
  require(wanted.size() % kComponents == 0 && settings.numbers("moments").size() == wanted.size() &&
              settings.numbers("strains").size() == wanted.size(),
          "each sample needs three tensors");
  const auto closedWith = [&](const ClosureWeights& weights) {
    Column values(wanted.size());
    for (std::size_t first = 0; first < wanted.size(); first += kComponents) {
      const auto tensorOf = [&](const char* name) {
        Moments tensor;
        std::ranges::copy(settings.numbers(name).subspan(first, kComponents), tensor.begin());
        return tensor;
      };
      const Moments closed =
          closeFourthMoment(Closure::fitted, tensorOf("moments"), tensorOf("strains"), dim, weights);
      for (std::size_t i = 0; i < kComponents; ++i) values(static_cast<Index>(first + i)) = closed[i].get(0);
    }
    return values;
  };
  const Column base = closedWith({});
  Dense effects(base.size(), dim == 2 ? 1 : 3);
  for (Index k = 0; k < effects.cols(); ++k) {
    ClosureWeights unit{};
    unit[k] = 1;
    effects.col(k) = closedWith(unit) - base;
  }
  Eigen::CompleteOrthogonalDecomposition<Dense> factors;
  const Column best =
      factors.setThreshold(1e-6).compute(effects).solve(Column::Map(wanted.data(), base.size()) - base);
  return {best.begin(), best.end()};
}

}  // namespace rheokin
