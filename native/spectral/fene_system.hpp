// The FENE operator as a System of the Extrapolator: applied without assembly, for any gradient.
//
// The flow term is (angular stencil) ⊗ (radial bidiagonal), and the implicit part is one small dense
// matrix for each degree l, shared by every order m and every point.
#pragma once

#include <map>
#include <memory>
#include <mutex>
#include <optional>

#include "core/wide.hpp"
#include "spectral/fene_density.hpp"

namespace rheokin {

// Two vectors of points at a time halve the cost of walking the stencil.
using PointLanes = Interleaved<2>;

// LaneType is PointLanes for a field, whose lanes are points, and double for a rheometer, whose loops
// vectorise along the radial index instead.
template <class LaneType>
class FeneSystem {
 public:
  using Lane = LaneType;
  // Five strain rates and three spins span the traceless gradients.
  static constexpr std::size_t kMostModes = 8;
  using Flow = std::array<Lane, kMostModes>;
  // (M - h A_rest)^-1 for each shell.
  using Relaxation = std::shared_ptr<const std::vector<Dense>>;

  // Settings: b, weightExponent, and those of FeneBasis.
  explicit FeneSystem(const Settings& settings);

  void prepare(const Job& job);
  // Refuses gradients with less symmetry than the basis was built for.
  void checkGradients(std::span<const double> kappa) const;

  [[nodiscard]] std::size_t rows() const { return basis_.unknowns(); }
  [[nodiscard]] std::size_t observedRows() const { return fene().observedRows(); }
  [[nodiscard]] const FeneBasis& basis() const { return basis_; }
  [[nodiscard]] const FeneOperator& fene() const { return *operator_; }

  [[nodiscard]] Flow flow(const Gradient<Lane>& kappa) const;
  void flowTerm(const Flow& flow, const Lane* u, Lane* out, const Lane* upcoming) const;
  [[nodiscard]] Relaxation relaxation(double h, const Job& job) const;
  void eulerStep(const Relaxation& inverses, double weight, const Lane* u, const Lane* term, Lane* out) const;
  [[nodiscard]] Observation<Lane> observe(const Lane* u) const;
  [[nodiscard]] bool isPhysical(const Observation<Lane>& observation) const;

  [[nodiscard]] std::vector<double> densityOf(const Column& u, const Settings& grid, const Job& job) const {
    return feneDensity(basis_, fene(), u, b_, weightExponent_, grid, job);
  }

  // One harmonic's dependence on another: weight × (the flow's component along `mode`).
  struct Coupling {
    double weight;
    std::int32_t source;  // the other harmonic's first unknown
    std::int32_t mode;
  };

  // out[n] += diagonal[n] in[n] + lower[n] in[n - 1]. For the shell below, `in` starts at its n = 1.
  struct Bidiagonal {
    std::vector<double> diagonal;
    std::vector<double> lower;
  };

  // Strain from the shell below, this shell and the one above; then spin within this shell.
  static constexpr std::size_t kTermsPerHarmonic = 4;

  struct Shell {
    Index first = 0;
    Index harmonics = 0;
    Index radialCount = 0;
    std::array<Bidiagonal, kTermsPerHarmonic> radial;  // the last is the mass matrix
    std::array<Dense, kTermsPerHarmonic> whole;        // in a basis whose strain is not bidiagonal
    std::vector<Coupling> couplings;
    std::vector<std::int32_t> termEnds;  // in `couplings`, for each harmonic and term
  };

 private:
  void buildStencils() const;
  [[nodiscard]] Shell buildShell(int index) const;
  [[nodiscard]] bool isBidiagonal() const { return basis_.kind == FeneBasis::Kind::totalDegree; }
  void addRestForcing(const Flow& flow, Lane* out) const;

  FeneBasis basis_;
  double b_;
  double weightExponent_;
  std::unique_ptr<FeneOperator> operator_;
  std::vector<Tensor> modes_;  // orthogonal gradients, in the frame, that span the basis's symmetry class
  std::vector<std::array<double, kGradientSize>> projections_;  // of a laboratory gradient on each mode

  // A direct solve never needs the stencils, so they are built on first use.
  mutable std::once_flag hasStencils_;
  mutable std::vector<Shell> shells_;
  mutable std::mutex relaxationsMutex_;
  mutable std::map<double, Relaxation> relaxations_;
};

extern template class FeneSystem<double>;
extern template class FeneSystem<PointLanes>;

}  // namespace rheokin
