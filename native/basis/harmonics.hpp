// Real harmonics of even degree on the unit sphere of 1, 2 or 3 dimensions, and the matrices through
// which a homogeneous flow couples them. Nothing here depends on the molecular model.
//
// The harmonics are orthonormal under the average < > over the sphere, so that Y_00 = 1.
// Shell k holds those of degree l = 2k. Order m ≥ 0 stands for cos(m phi), and m < 0 for sin(|m| phi).
#pragma once

#include <vector>

#include "basis/symmetry.hpp"
#include "linear/matrix.hpp"

namespace rheokin {

class Harmonics {
 public:
  // The harmonics with l ≤ maxDegree and |m| ≤ maxOrder that have the given symmetry.
  Harmonics(int dim, int maxDegree, int maxOrder, Symmetry symmetry);

  [[nodiscard]] int dim() const { return dim_; }
  [[nodiscard]] int shells() const { return static_cast<int>(orders_.size()); }
  [[nodiscard]] Index size(int shell) const { return static_cast<Index>(orders_[shell].size()); }
  // The orders m in a shell, ascending.
  [[nodiscard]] const std::vector<int>& orders(int shell) const { return orders_[shell]; }

  // <Y_i (tensor : uu) Y_j>, with Y_i in `rowShell` and Y_j in `columnShell`.
  // It vanishes unless the shells are equal or adjacent.
  [[nodiscard]] Sparse quadratic(const Tensor& tensor, int rowShell, int columnShell) const;

  // <(spin(kappa) u · grad Y_i) Y_j> within a shell. The derivative acts on the row's harmonic, as it does
  // on the test function of a weak form.
  [[nodiscard]] Sparse rotation(const Tensor& kappa, int shell) const;

 private:
  template <class Operator>
  [[nodiscard]] Sparse realMatrix(int rowShell, int columnShell, const Operator& imageOf) const;

  int dim_;
  std::vector<std::vector<int>> orders_;
};

}  // namespace rheokin
