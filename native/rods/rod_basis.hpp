// The Galerkin form of the equation of rod_law.hpp in even harmonics (Larson and Öttinger, 1991).
//
// With psi = 1 + sum c_p Y_p, and lambda the Laplacian's eigenvalues taken positive,
//
//   dc_p/dt = -D lambda_p c_p + sum_q G_pq(K) c_q,    c_0 = 1,
//   G_pq(K) = (lambda_p - lambda_q + 2d) / 4 <Y_p (K : uu) Y_q> + <(spin(K) u · grad Y_p) Y_q>.
//
// The unknowns start at degree 2, and are ordered by l, then m.
#pragma once

#include "basis/harmonics.hpp"
#include "linear/block_tridiagonal.hpp"
#include "rods/rod_law.hpp"
#include "rods/rod_start.hpp"

namespace rheokin {

class RodBasis {
 public:
  // Settings: degree; gradients, which lists every gradient whose symmetry must be served; and those of
  // RodLaw and RodStart.
  explicit RodBasis(const Settings& settings);
  // The same basis with no symmetry.
  [[nodiscard]] RodBasis widened() const;

  [[nodiscard]] const RodLaw& law() const { return law_; }
  [[nodiscard]] const Frame& frame() const { return frame_; }
  [[nodiscard]] const Harmonics& harmonics() const { return harmonics_; }
  [[nodiscard]] int shells() const { return harmonics_.shells(); }
  // Where a shell's unknowns start, from shell 1 to one past the last.
  [[nodiscard]] Index first(int shell) const { return first_[std::min(shell, shells())]; }
  [[nodiscard]] Index unknowns() const { return first_.back(); }

  // For each harmonic of degree 2, <Y uu> in the frame. These are orthogonal, and S = sum c <Y uu>.
  [[nodiscard]] const std::vector<Tensor>& moments() const { return moments_; }
  // The same, followed by the spins that the frame's symmetry allows. Together they span every K.
  [[nodiscard]] std::vector<Tensor> modes() const;
  // The crowding is 1 + the sum of this × c².
  [[nodiscard]] double crowdingWeight(int shell) const { return crowdingWeights_[shell]; }

  // The block of G(K) between two shells that are equal or adjacent. K is given in the frame.
  [[nodiscard]] Sparse coupling(const Tensor& drift, int rowShell, int columnShell) const;
  // The equations for a constant K and D.
  [[nodiscard]] BlockTridiagonalSystem assemble(const Tensor& drift, double diffusivity,
                                                const Job& job) const;

  [[nodiscard]] std::vector<double> start(const Job& job) const;
  [[nodiscard]] std::vector<double> density(const double* unknowns, const Settings& grid,
                                            const Job& job) const;

 private:
  void index();

  RodLaw law_;
  RodStart start_;
  int degree_;
  Frame frame_;
  Harmonics harmonics_;
  std::vector<Index> first_;
  std::vector<Tensor> moments_;
  std::vector<double> crowdingWeights_;
};

}  // namespace rheokin
