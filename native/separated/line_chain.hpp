// FENE springs on a line, with Rouse's matrix A and the rate k (Ammar, Mokdad, Chinesta and Keunings, 2007):
//
//   dpsi/dt = sum_i d_i (-k q_i psi + sum_j A_ij (d_j + F_j) psi / 4).
#pragma once

#include <map>

#include "core/settings.hpp"
#include "separated/separated_material.hpp"

namespace rheokin {

// What one spring contributes to a mean: 1, q, q² or q F.
enum SpringMoment { kUnity, kPosition, kSquare, kVirial, kSpringMoments };

// Settings: links, b, degree, and hasGyration.
struct LineChain {
  // The mean of a product over the springs. Those that are not listed contribute 1.
  using Expectation = std::function<double(const std::map<Index, SpringMoment>&)>;

  explicit LineChain(const Settings& settings);

  // The inverse of Rouse's matrix.
  [[nodiscard]] double kramers(Index i, Index j) const;
  // The sum of q F, the mean of q², and the squares of the end-to-end distance and of the radius of gyration.
  [[nodiscard]] Column tensorsOf(const Expectation& expectation) const;

  Index links;
  double b;
  Index polynomials;  // of each spring
  bool hasGyration;
};

SeparatedMaterial::Steady solveSteadyChain(const LineChain& chain, double rate, const PgdLimits& limits,
                                           const Job& job);

}  // namespace rheokin
