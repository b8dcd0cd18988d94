#include "melt/contour_modes.hpp"

#include <numbers>

#include "basis/legendre.hpp"
#include "linear/small_newton.hpp"

namespace rheokin {

// The integrals of the odd Legendre polynomials have a unit stiffness matrix (Shen, 1994), so the modes are
// the eigenvectors of their mass matrix. The slow modes, which matter most, are then the most accurate.
ContourModes::ContourModes(Index count) {
  const GaussRule rule = gaussLegendre(2 * count + 2);
  const Dense legendre = legendreValues(rule.nodes, 2 * count + 1);
  Dense values(legendre.rows(), count);
  Dense slopes(legendre.rows(), count);
  for (Index k = 0; k < count; ++k) {
    const Index n = 2 * k + 1;
    const auto norm = [](Index degree) { return std::sqrt(2 * static_cast<double>(degree) + 1); };
    slopes.col(k) = legendre.col(n);
    values.col(k) = (legendre.col(n + 1) / norm(n + 1) - legendre.col(n - 1) / norm(n - 1)) / (2 * norm(n));
  }
  const Dense weighted = rule.weights.asDiagonal() * values;
  const SchurForm mass = schurFormOf(weighted.transpose().lazyProduct(values));
  const Column inverseMass = mass.triangle.diagonal().cwiseInverse();
  const Dense toModes = mass.basis * inverseMass.cwiseSqrt().asDiagonal();
  const Dense tests = weighted.lazyProduct(toModes);
  const Dense carried = (rule.nodes.array() - 0.5).matrix().asDiagonal() * slopes.lazyProduct(toModes);
  decay = inverseMass / (std::numbers::pi * std::numbers::pi);
  mean = tests.colwise().sum();
  drift = tests.transpose().lazyProduct(carried);
}

}  // namespace rheokin
