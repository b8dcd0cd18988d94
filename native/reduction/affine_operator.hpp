// What every reducer works on: a kinetic equation that is linear, and affine in the gradient.
//
//   M du/dt = sum_q theta_q(kappa) (f_q + A_q u),    observation = sum_q theta'_q(kappa) (c_q + C_q u).
//
// The unknowns u are the density's deviation from rest, scaled so that the Euclidean norm is the natural one.
#pragma once

#include <functional>

#include "linear/block_tridiagonal.hpp"
#include "reduction/affine_law.hpp"

namespace rheokin {

struct AffineOperator {
  AffineLaw law;
  Sparse mass;  // lower triangular
  std::vector<Sparse> matrices;
  std::vector<Column> forcings;
  std::vector<Dense> outputs;  // [c_q C_q]
  // Where each run of unknowns starts, and the last ends. A run is coupled only to its neighbours.
  std::vector<Index> shells;
  Column start;
  // A unit vector whose product with u is the excess of mass, or no column if no u has any.
  Dense conserved;
  // For harmonics: the degree l and the order m of each unknown.
  std::vector<std::array<int, 2>> harmonics;
  std::function<std::vector<double>(const Column&, const Settings&, const Job&)> density;

  [[nodiscard]] Index size() const { return mass.rows(); }
  // M^-1 [f_q, A_q basis].
  [[nodiscard]] Dense image(std::size_t term, const Dense& basis) const;
  // [c_q, C_q basis].
  [[nodiscard]] Dense outputsOn(std::size_t term, const Dense& basis) const;
  [[nodiscard]] BlockTridiagonalSystem under(const Tensor& kappa) const;
  // That of the adjoint z, with M^T dz/dt = A^T z.
  [[nodiscard]] BlockTridiagonalSystem adjointUnder(const Tensor& kappa) const;
};

// Settings: discretisation, which is spectral-fene, harmonic-rods, fene-elements or circle-elements. The
// first two take the settings of those kernels. The elements take those of their model, gradients, and
// cells, which has the count along each axis from the centre, or in half a turn.
AffineOperator makeAffineOperator(const Settings& settings, const Job& job);

}  // namespace rheokin
