#include "spectral/radial_quadrature.hpp"

#include "basis/jacobi.hpp"
#include "basis/legendre.hpp"

namespace rheokin {
namespace {

// A shell's radial functions f at the nodes, and r df/dr.
struct RadialSamples {
  // They are orthonormal under (1 - t)^a.
  RadialSamples(const FeneBasis& basis, int shell, double a, const Column& t) {
    const Index count = basis.radialCount(shell);
    const double c = basis.originExponent(shell);
    const Column power = t.array().pow(basis.originPower(shell));
    values = power.asDiagonal() * JacobiRecurrence(a, c, count).valuesAt(t);
    const Dense slopes = JacobiRecurrence(a + 1, c + 1, count).valuesAt(t) *
                         Sparse(JacobiExpansion(a, c, count).derivative().coefficients(count).transpose());
    dilations = 2 * basis.originPower(shell) * values + 2 * power.cwiseProduct(t).asDiagonal() * slopes;
  }

  Dense values;
  Dense dilations;
};

}  // namespace

RadialMatrices radialByQuadrature(const FeneBasis& basis, int shell, double b, double s) {
  const GaussRule rule = gaussJacobi(s - 1, basis.originExponent(0), basis.degree + 3);
  const Column& t = rule.nodes;
  const Column weights = rule.weights.array() * (1 - t.array());  // for (1 - t)^s
  const auto eigenvalueOf = [&](int index) { return 2.0 * index * (2 * index + basis.dim - 2); };
  const RadialSamples tests(basis, shell, s - 1, t);
  const RadialSamples trials(basis, shell, s, t);
  const Index count = basis.radialCount(shell);
  RadialMatrices radial;
  radial.mass = JacobiExpansion(s - 1, basis.originExponent(shell), count).raiseA().coefficients(count);

  const Column overT = weights.cwiseQuotient(t);
  const Dense diffusion = tests.dilations.transpose() * overT.asDiagonal() * trials.dilations +
                          eigenvalueOf(shell) * tests.values.transpose() * overT.asDiagonal() * trials.values;
  const Dense spring = tests.dilations.transpose() * rule.weights.asDiagonal() * trials.values;
  radial.relaxation = (diffusion + (b - 2 * s) * spring) / (-2 * b);

  // The projection of the strain is that of radialByLadders.
  for (int other = std::max(shell - 1, 0); other < std::min(shell + 2, basis.harmonics.shells()); ++other) {
    const double angular =
        basis.dim == 1 ? 0 : (2 * basis.dim + eigenvalueOf(shell) - eigenvalueOf(other)) / 4;
    const Dense strain = (tests.dilations + angular * tests.values).transpose() * weights.asDiagonal() *
                         RadialSamples(basis, other, s, t).values;
    radial.strain[other - shell + 1] = strain.sparseView();
  }
  return radial;
}

}  // namespace rheokin
