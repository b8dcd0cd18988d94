// A dumbbell's density at time 0, as a case gives it. It need not be normalised.
#pragma once

#include "core/settings.hpp"

namespace rheokin {

// Settings: b; and startShape, with what it needs:
//   power                  (1 - Q² / b)^startExponent
//   line, radial, square   startValues, at the centres of equal cells that end at startReach
class StartDensity {
 public:
  explicit StartDensity(const Settings& settings);

  // The size of the table's cells, or infinity if there is no table.
  [[nodiscard]] double spacing() const { return spacing_; }
  [[nodiscard]] bool isRound() const { return shape_ != Shape::square; }
  // Linear between the centres.
  [[nodiscard]] double at(double x, double y) const;

 private:
  enum class Shape { power, line, radial, square };

  Shape shape_;
  double b_;
  double exponent_ = 0;
  double reach_ = 0;
  double spacing_ = HUGE_VAL;
  std::size_t side_ = 0;
  std::vector<double> values_;
};

// The value at `place`, where the centre of cell i is at i + 1/2. It is constant beyond the outer centres.
template <class ValueOf>
double betweenCentres(double place, std::size_t cells, const ValueOf& valueOf) {
  const double position = std::clamp(place - 0.5, 0.0, static_cast<double>(cells - 1));
  const auto first = static_cast<std::size_t>(position + 1e-10);
  const double share = position - static_cast<double>(first);
  return share < 1e-10 ? valueOf(first) : (1 - share) * valueOf(first) + share * valueOf(first + 1);
}

}  // namespace rheokin
