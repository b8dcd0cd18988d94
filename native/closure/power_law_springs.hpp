// Linear springs whose coefficients are powers of the mean square length (Peterlin's dumbbells, as Mizerová
// and She use them). With m = tr C / dim:
//
//   dC/dt = kappa C + C kappa^T - m^springExponent C + m^noiseExponent I,    stress = m^stressExponent C - I.
#pragma once

#include "core/field.hpp"

namespace rheokin {

// Settings: dim and the three exponents, which are all 0 for Hookean dumbbells.
class PowerLawSprings {
 public:
  // Each coefficient less 1, which keeps its digits in weak flow.
  template <class Lane>
  struct Excess {
    Lane spring;
    Lane noise;
    Lane stress;
  };

  explicit PowerLawSprings(const Settings& settings)
      : dim_(settings.count("dim", 1, 3)),
        spring_(settings.number("springExponent", 0, 8)),
        noise_(settings.number("noiseExponent", 0, spring_)),
        stress_(settings.number("stressExponent", 0, 8)) {}

  [[nodiscard]] std::size_t dim() const { return dim_; }
  [[nodiscard]] double springExponent() const { return spring_; }

  // `stretch` is m - 1.
  template <class Lane>
  [[nodiscard]] Excess<Lane> excessAt(const Lane& stretch) const {
    using std::expm1, std::log1p;
    if (spring_ == 0 && stress_ == 0) return {Lane(0.0), Lane(0.0), Lane(0.0)};
    const Lane logarithm = log1p(stretch);
    return {expm1(spring_ * logarithm), expm1(noise_ * logarithm), expm1(stress_ * logarithm)};
  }

  // From the six components of C - I.
  template <class Lane>
  [[nodiscard]] Observation<Lane> observe(const Lane* deviation) const {
    const Lane excess =
        excessAt<Lane>((deviation[0] + deviation[1] + deviation[2]) / static_cast<double>(dim_)).stress;
    Observation<Lane> observation;
    for (std::size_t i = 0; i < kComponents; ++i) {
      observation[kComponents + i] = deviation[i] + (i < dim_ ? 1.0 : 0.0);
      observation[i] = deviation[i] + excess * observation[kComponents + i];
    }
    return observation;
  }

 private:
  std::size_t dim_;
  double spring_;
  double noise_;
  double stress_;
};

}  // namespace rheokin
