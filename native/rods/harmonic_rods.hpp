// Rods in harmonics, as a Nonlinear System of the Extrapolator. The diffusion is its stiff part.
#pragma once

#include <optional>

#include "core/wide.hpp"
#include "rods/stencil.hpp"

namespace rheokin {

// The lanes of a field are points. A rheometer has doubles, and its loops vectorise along the orders.
template <class LaneType>
class HarmonicRods {
 public:
  using Lane = LaneType;
  static constexpr bool kIsNonlinear = true;

  struct Flow {
    ModeAmounts<Lane> amounts;  // of each mode in the gradient
    Symmetric<Lane> strain;
    Lane diffusivity;
  };
  // The step times the diffusivity.
  using Relaxation = Lane;

  // Settings: those of RodBasis.
  explicit HarmonicRods(const Settings& settings);

  void prepare(const Job& job);
  void checkGradients(std::span<const double> kappa) const;

  [[nodiscard]] const RodBasis& basis() const { return basis_; }
  [[nodiscard]] std::size_t rows() const { return basis_.unknowns(); }
  [[nodiscard]] std::size_t observedRows() const { return basis_.first(3); }
  [[nodiscard]] std::vector<double> start(const Job& job) const { return basis_.start(job); }
  [[nodiscard]] Lane leastStress(const Flow& flow) const { return law().stressFloor(flow.strain); }
  [[nodiscard]] bool mayCreep() const { return law().potential > 0; }
  [[nodiscard]] static bool isPhysical(const Observation<Lane>& observation) {
    return RodLaw::isPhysical(observation);
  }

  [[nodiscard]] Flow flow(const Gradient<Lane>& kappa) const;
  // With the tubes.
  [[nodiscard]] Lane diffusivity(const Flow& flow, const Lane* u) const;
  // Needs `prepareSteps`.
  void flowTerm(const Flow& flow, const Lane* u, Lane* out, const Lane* upcoming) const;
  [[nodiscard]] Lane relaxation(double h, const Flow& flow, const Lane* u, const Job& /*job*/) const {
    return h * diffusivity(flow, u);
  }
  void eulerStep(const Lane& relaxation, double h, const Lane* u, const Lane* term, Lane* out) const;
  [[nodiscard]] Observation<Lane> observe(const Flow& flow, const Lane* u) const;
  // The sum of the moments, each times one of the values, in the laboratory's axes.
  [[nodiscard]] Symmetric<Lane> tensorFrom(const Lane* values) const;

  // A direct solve never needs the whole stencil, so it is built only before the first step.
  void prepareSteps(const Job& job);

 private:
  [[nodiscard]] const RodLaw& law() const { return basis_.law(); }

  RodBasis basis_;
  std::size_t strainModes_;
  std::vector<Tensor> modes_;                  // in the frame, and zero where nothing can excite them
  std::vector<Gradient<double>> projections_;  // of a laboratory gradient on each mode
  std::vector<Symmetric<double>> moments_;     // in the laboratory's axes
  double forcing_;                             // of a coefficient of degree 2, for a unit of its mode
  RowStencil ofMoments_;
  std::optional<std::conditional_t<kLanesOf<Lane> == 1, BandStencil, RowStencil>> whole_;
  std::optional<PlanarStencil> planar_;  // for a field, in place of that
};

// Two vectors of points at a time halve the cost of walking the stencil.
using RodLanes = Interleaved<2>;

extern template class HarmonicRods<double>;
extern template class HarmonicRods<RodLanes>;

}  // namespace rheokin
