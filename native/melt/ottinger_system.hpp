// The model of ottinger_law.hpp in harmonics × contour modes, as a Nonlinear System of the Extrapolator.
//
// Row 0 is the tension. Then each mode has the unknowns of a solution of rods, scaled by its mean so that it
// is forced just as they are.
#pragma once

#include "melt/contour_modes.hpp"
#include "melt/melt_stress.hpp"
#include "melt/ottinger_law.hpp"
#include "rods/harmonic_rods.hpp"

namespace rheokin {

template <class LaneType>
class OttingerSystem {
 public:
  using Lane = LaneType;
  using Flow = typename HarmonicRods<Lane>::Flow;
  static constexpr bool kIsNonlinear = true;

  // The step times the diffusivity, and the damping of the tension's step.
  struct Relaxation {
    Lane ofDiffusion;
    Lane ofTension;
  };

  // Settings: modes, and those of OttingerLaw and of HarmonicRods for dilute slender rods.
  explicit OttingerSystem(const Settings& settings)
      : law_(settings), rods_(settings), count_(static_cast<Index>(settings.count("modes", 1, 256))) {}

  void prepare(const Job& job) {
    rods_.prepare(job);
    modes_ = ContourModes(count_);
    const Column& mean = modes_.mean;
    drift_ = mean.cwiseInverse().asDiagonal() * modes_.drift * mean.asDiagonal();
  }
  void prepareSteps(const Job& job) { rods_.prepareSteps(job); }
  void checkGradients(std::span<const double> kappa) const { rods_.checkGradients(kappa); }

  [[nodiscard]] const OttingerLaw& law() const { return law_; }
  [[nodiscard]] const RodBasis& basis() const { return rods_.basis(); }
  [[nodiscard]] const ContourModes& modes() const { return modes_; }
  [[nodiscard]] std::size_t rows() const { return firstOf(count_); }
  [[nodiscard]] std::size_t observedRows() const { return rows(); }
  [[nodiscard]] std::vector<double> start(const Job& /*job*/) const { return std::vector<double>(rows()); }
  [[nodiscard]] static Lane leastStress(const Flow& /*flow*/) { return Lane(0.0); }
  [[nodiscard]] static bool mayCreep() { return false; }
  [[nodiscard]] static bool isPhysical(const Observation<Lane>& observation) {
    return RodLaw::isPhysical(observation) && largestLane<Lane>(magnitude(observation[0])) < 1e100;
  }
  [[nodiscard]] Flow flow(const Gradient<Lane>& kappa) const { return rods_.flow(kappa); }

  void flowTerm(Flow flow, const Lane* u, Lane* out, const Lane* /*upcoming*/) const {
    const Lane tension = u[0];
    const Lane pull = contract(flow.strain, deviationOf(u));
    out[0] = law_.stiffening(tension) * (law_.squaredStretch(tension) * pull - law_.tauRatio * tension);
    flow.diffusivity = law_.diffusivity(tension);
    const Lane retraction = law_.retraction(tension);
    const std::size_t harmonics = rods_.rows();
    for (Index k = 0; k < count_; ++k) {
      Lane* rates = out + firstOf(k);
      rods_.flowTerm(flow, u + firstOf(k), rates, nullptr);
      for (Index j = 0; j < count_; ++j) {
        const Lane loss = drift_(k, j) * retraction + (j == k ? modes_.decay(k) : 0);
        const Lane* source = u + firstOf(j);
        for (std::size_t row = 0; row < harmonics; ++row) rates[row] -= loss * source[row];
      }
    }
  }

  [[nodiscard]] Relaxation relaxation(double h, const Flow& /*flow*/, const Lane* u,
                                      const Job& /*job*/) const {
    return {h * law_.diffusivity(u[0]), 1.0 / (1.0 + h * law_.tauRatio * law_.stiffening(u[0]))};
  }

  // Both diffusions are diagonal, and implicit.
  void eulerStep(const Relaxation& relaxation, double h, const Lane* u, const Lane* term, Lane* out) const {
    out[0] = u[0] + h * relaxation.ofTension * term[0];
    for (Index k = 0; k < count_; ++k) {
      for (int shell = 1; shell < basis().shells(); ++shell) {
        const Lane weight =
            h / (1 + h * modes_.decay(k) + basis().law().decayOf(2 * shell) * relaxation.ofDiffusion);
        const std::size_t end = firstOf(k) + basis().first(shell + 1);
        for (std::size_t row = firstOf(k) + basis().first(shell); row < end; ++row)
          out[row] = u[row] + weight * term[row];
      }
    }
  }

  [[nodiscard]] Observation<Lane> observe(const Flow& /*flow*/, const Lane* u) const {
    return observeMelt(u[0], deviationOf(u));
  }

  // The first harmonics of the density, averaged along the chain.
  void average(const Lane* u, std::span<Lane> means) const {
    std::ranges::fill(means, Lane(0.0));
    for (Index k = 0; k < count_; ++k) {
      for (std::size_t row = 0; row < means.size(); ++row)
        means[row] += modes_.mean(k) * modes_.mean(k) * u[firstOf(k) + row];
    }
  }

  // A - I/3 from the harmonics of degree 2.
  [[nodiscard]] Symmetric<Lane> tensorFrom(const Lane* means) const { return rods_.tensorFrom(means); }

 private:
  [[nodiscard]] std::size_t firstOf(Index mode) const { return 1 + mode * rods_.rows(); }

  [[nodiscard]] Symmetric<Lane> deviationOf(const Lane* u) const {
    ModeAmounts<Lane> means;
    average(u, std::span(means).first(basis().first(2)));
    return tensorFrom(means.data());
  }

  OttingerLaw law_;
  HarmonicRods<Lane> rods_;
  Index count_;
  ContourModes modes_{1};
  Dense drift_;  // between the scaled modes
};

}  // namespace rheokin
