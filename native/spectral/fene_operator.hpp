// The Galerkin form of the FENE Fokker-Planck equation (Feng, Shen and Yu), in canonical units.
//
// With x = Q / sqrt(b), psi = (1 - x²)^s h and (f, g)_s the integral of f g (1 - x²)^s over the ball:
//
//   (dh/dt, g)_s = (h, kappa x · grad g)_s - (grad h, grad g)_s / 2b - (b - 2s) / 2b (h, x · grad g)_(s-1)
//
// Both h and g range over the even polynomials of total degree at most N, as r^l p_n(r²) Y_lm with
// l + 2n ≤ N. The trial polynomials p_n are orthonormal under the weight s and the test polynomials
// under s - 1, which makes the mass and flow matrices bidiagonal in n.
//
// The paper's own bases have other radial functions for the same l ≤ N. JGinf goes on to l + n ≤ N. JG1 has
// r² p_n for l > 0, with n ≤ N.
//
// The unknowns are the coefficients of h less their values at rest, ordered by l, then m, then n.
#pragma once

#include <array>
#include <memory>
#include <vector>

#include "basis/harmonics.hpp"
#include "core/field.hpp"
#include "core/simd.hpp"
#include "linear/block_tridiagonal.hpp"

namespace rheokin {

struct FeneBasis {
  enum class Kind { totalDegree, jg1, jgInf };

  // Settings: dim; degree; basis; gradients, which lists every gradient whose symmetry must be served; and
  // maxOrder, which limits |m| about the aligned frame's pole, or is 0 to keep every order.
  explicit FeneBasis(const Settings& settings);

  [[nodiscard]] Index radialCount(int shell) const {
    if (kind == Kind::totalDegree) return degree / 2 - shell + 1;
    return kind == Kind::jg1 ? degree + 1 : degree - 2 * shell + 1;
  }
  // The power of t = r² that stands before a shell's polynomials.
  [[nodiscard]] int originPower(int shell) const { return kind == Kind::jg1 ? std::min(shell, 1) : shell; }
  // Two such factors and the volume element make the weight t^c.
  [[nodiscard]] double originExponent(int shell) const { return 2 * originPower(shell) + dim / 2.0 - 1; }
  // The radial functions that each harmonic of a shell keeps in a steady solve. High orders describe the
  // tumbling of short springs, which low degrees hold. So the orders fall evenly from maxOrder, at a third of
  // the degree, to `topOrder` at the whole. With a topOrder of 0, all are kept.
  [[nodiscard]] std::vector<Index> taperedCounts(int shell, int topOrder) const;
  [[nodiscard]] Index unknowns() const { return firstUnknown.back(); }

  Kind kind;
  int dim;
  int degree;
  int maxOrder;
  Frame frame;
  Harmonics harmonics;
  std::vector<Index> firstUnknown;  // of each shell, and one past the last
};

// The radial factors of one shell's equations. Rows are test polynomials.
struct RadialMatrices {
  Sparse mass;
  Dense relaxation;  // diffusion and spring force
  // Each goes with Harmonics::quadratic of the strain rate: for the shell below, this one, the one above.
  std::array<Sparse, 3> strain;
};

class FeneOperator {
 public:
  FeneOperator(const FeneBasis& basis, double b, double weightExponent, const Job& job);

  [[nodiscard]] const RadialMatrices& radial(int shell) const { return (*radial_)[shell]; }
  // The coefficients at rest, which all lie in shell 0.
  [[nodiscard]] const Column& rest() const { return rest_; }
  [[nodiscard]] const Observation<double>& observationAtRest() const { return observationAtRest_; }
  [[nodiscard]] std::size_t observedRows() const;

  // The equations for a constant gradient, given in the basis's frame.
  [[nodiscard]] BlockTridiagonalSystem assemble(const Tensor& kappa, const Job& job) const;
  // The same for the unknowns that `taperedCounts` keeps, which include all that are observed. It refers to
  // this operator's dense matrices, instead of copying them.
  [[nodiscard]] BlockTridiagonalSystem assembleTapered(const Tensor& kappa, int topOrder,
                                                       const Job& job) const;

  // What the unknowns add to the stress and the conformation, in the laboratory's axes.
  template <class Lane>
  Observation<Lane> observeDeviation(const Lane* unknowns) const {
    Observation<Lane> result;
    result.fill(Lane(0.0));
    for (const MomentWeights& weights : moments_) {
      Lane stress(0.0);
      Lane conformation(0.0);
      for (Index n = 0; n < weights.stress.size(); ++n) stress += weights.stress(n) * unknowns[n];
      for (Index n = 0; n < weights.conformation.size(); ++n) {
        conformation += weights.conformation(n) * unknowns[n];
      }
      for (std::size_t i = 0; i < kComponents; ++i) {
        result[i] += weights.angular[i] * stress;
        result[kComponents + i] += weights.angular[i] * conformation;
      }
      unknowns += weights.stress.size();
    }
    return result;
  }

 private:
  // The share of one harmonic of degree 0 or 2 in the two tensors.
  struct MomentWeights {
    Column stress;
    Column conformation;
    std::array<double, kComponents> angular;
  };

  void findMomentWeights(int shell, double b, double s);

  const FeneBasis& basis_;
  std::shared_ptr<const std::vector<RadialMatrices>> radial_;
  std::vector<MomentWeights> moments_;
  Column rest_;
  Observation<double> observationAtRest_{};
};

}  // namespace rheokin
