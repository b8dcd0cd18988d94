// A harmonic is the real or imaginary part of (x + iy)^m, times a polynomial in z with a three-term
// recurrence (Holmes and Featherstone, 2002).
#include "basis/harmonic_values.hpp"

#include <numbers>
#include <utility>

namespace rheokin {

HarmonicValues::HarmonicValues(const Harmonics& harmonics) {
  std::vector<std::int32_t> firstOfShell;
  int highestOrder = 0;
  for (int shell = 0; shell < harmonics.shells(); ++shell) {
    firstOfShell.push_back(static_cast<std::int32_t>(size_));
    size_ += harmonics.size(shell);
    highestOrder = std::max(highestOrder, harmonics.orders(shell).back());
  }
  const auto placeOf = [&](int l, int m) {
    const std::vector<int>& orders = harmonics.orders(l / 2);
    const auto found = std::ranges::lower_bound(orders, m);
    const bool isPresent = l % 2 == 0 && found != orders.end() && *found == m;
    return isPresent ? firstOfShell[l / 2] + static_cast<std::int32_t>(found - orders.begin()) : -1;
  };

  const bool isSphere = harmonics.dim() == 3;
  double sectoral = 1;
  for (int m = 0; m <= highestOrder; ++m) {
    if (m == 1) sectoral *= std::numbers::sqrt2;
    if (m > 0 && isSphere) sectoral *= std::sqrt(1 + 0.5 / m);
    std::vector<Step>& steps = orders_.emplace_back();
    for (int l = m; l <= (isSphere ? 2 * harmonics.shells() - 2 : m); ++l) {
      const double ahead = l == m ? sectoral : std::sqrt((4.0 * l * l - 1) / (l * l - m * m));
      const double behind = l > m + 1 ? ahead / steps.back().ahead : 0;
      steps.push_back({ahead, behind, placeOf(l, m), m > 0 ? placeOf(l, -m) : -1});
    }
    if (std::ranges::none_of(steps, [](const Step& step) { return step.cosine >= 0; })) steps.clear();
  }
}

void HarmonicValues::evaluate(const std::array<Vector, 3>& direction, Vector* values) const {
  const auto& [x, y, z] = direction;
  Vector cosine(1.0);
  Vector sine(0.0);
  for (const std::vector<Step>& steps : orders_) {
    Vector present(0.0);
    Vector previous(0.0);
    for (const Step& step : steps) {
      const bool isFirst = &step == steps.data();
      const Vector next = isFirst ? Vector(step.ahead) : step.ahead * z * present - step.behind * previous;
      previous = std::exchange(present, next);
      if (step.cosine >= 0) values[step.cosine] = present * cosine;
      if (step.sine >= 0) values[step.sine] = present * sine;
    }
    const Vector nextCosine = x * cosine - y * sine;
    sine = y * cosine + x * sine;
    cosine = nextCosine;
  }
}

}  // namespace rheokin
