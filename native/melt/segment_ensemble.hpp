// What the ensembles of tube segments share: the step of a direction, and the stretch of each group of paths.
#pragma once

#include <optional>

#include "brownian/ensemble.hpp"
#include "brownian/group_sums.hpp"
#include "brownian/rod_steps.hpp"
#include "melt/ottinger_law.hpp"

namespace rheokin {

// One vector of a bundle's directions. A step has too many values for the registers to hold a whole bundle.
using Directions = std::array<Vector, 3>;

RHEOKIN_INLINE Directions partOf(const Connector<3>& bundle, std::size_t part) {
  return {bundle[0].part[part], bundle[1].part[part], bundle[2].part[part]};
}

RHEOKIN_INLINE void setPart(Connector<3>& bundle, std::size_t part, const Directions& u) {
  for (std::size_t i = 0; i < 3; ++i) bundle[i].part[part] = u[i];
}

// Settings: those of Ensemble, and retracts, with which those of OttingerLaw follow.
class SegmentEnsemble : public Ensemble {
 public:
  explicit SegmentEnsemble(const Settings& settings);

 protected:
  // One step of a field's groups.
  struct Plan {
    Gradient<double> turn;  // exp(kappa dt) - I, to second order
    Wide noise = 0.0;       // of the direction in one step of the grid
    Wide retraction = 0.0;  // r
    Wide spread = 1.0;      // exp(r dt), by which paths move away from the chain's middle

    // u + share × turn u + amplitude × increment, which is then made a unit vector (Gigras and Khomami,
    // 2002, 4.5 and 4.6).
    [[nodiscard]] RHEOKIN_INLINE Directions stepped(const Directions& u, const Vector& share,
                                                    const Vector& amplitude,
                                                    const Directions& increment) const {
      Directions moved;
      for (std::size_t i = 0; i < 3; ++i) {
        const Vector turned = turn[3 * i] * u[0] + turn[3 * i + 1] * u[1] + turn[3 * i + 2] * u[2];
        moved[i] = u[i] + amplitude * increment[i] + share * turned;
      }
      return moved;
    }
  };
  // What a field's groups remember of their stretch.
  struct Stretch {
    Wide tension = 0.0;
    Symmetric<Wide> orientation = zeros<kComponents>();  // a step ago
    double step = HUGE_VAL;
  };

  [[nodiscard]] GroupLayout layout() const { return {members(), bundles(), replicas()}; }
  [[nodiscard]] const std::optional<OttingerLaw>& law() const { return law_; }
  [[nodiscard]] const Plan& planOf(std::size_t field) const { return plans_[field]; }
  [[nodiscard]] Stretch& stretchOf(std::size_t field) { return stretches_[field]; }
  [[nodiscard]] const Stretch& stretchOf(std::size_t field) const { return stretches_[field]; }

  // The uu of a bundle.
  [[nodiscard]] virtual Symmetric<Wide> squareOf(std::size_t member, std::size_t bundle) const = 0;
  // Their sum over a slab, as GroupLayout asks for it.
  [[nodiscard]] virtual Symmetric<Wide> squaresOver(std::size_t member, std::size_t first,
                                                    std::size_t end) const;
  // Plans a leg of one step, and takes the stretch through it.
  void planStep(const Leg& leg, const Job& job);

  void prepare(Job& job) override;
  void keepState(Archive& archive, const Job& job) override;
  void accumulate(std::size_t member, std::size_t bundle, const Instant& instant,
                  std::span<Wide> sums) const override;

 private:
  [[nodiscard]] Gradient<double> gradientAt(const Leg& leg, std::size_t member) const;
  static Wide stretchFor(const OttingerLaw& law, double dt, const Symmetric<double>& rates,
                         const Symmetric<Wide>& orientation, Stretch& stretch);

  std::optional<OttingerLaw> law_;
  AlignedVector<Stretch> stretches_;  // of each field
  AlignedVector<Plan> plans_;
};

}  // namespace rheokin
