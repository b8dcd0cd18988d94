// A spring whose law is chosen at run time.
#pragma once

#include <variant>

#include "brownian/connector.hpp"
#include "brownian/spring_laws.hpp"

namespace rheokin {

// Settings: spring, which is hookean, fene, ilc or wlc; and b for all but the first.
class Spring {
 public:
  using Law = std::variant<HookeanSpring, FeneSpring, InverseLangevinSpring, WormLikeSpring>;

  explicit Spring(const Settings& settings);

  [[nodiscard]] const Law& law() const { return law_; }
  // Infinite for a Hookean spring.
  [[nodiscard]] double b() const { return b_; }
  [[nodiscard]] bool isBounded() const { return b_ < HUGE_VAL; }

  [[nodiscard]] Wide stiffness(const Wide& length2) const;
  [[nodiscard]] Wide slope(const Wide& length2) const;
  [[nodiscard]] Wide contraction(const Wide& right2, double h) const;

  // An exact sample of the distribution at rest, whose components past `dim` are zero.
  [[nodiscard]] std::array<Vector, 3> sampleAtRest(std::size_t dim, const Seed& seed, std::uint64_t firstPath,
                                                   std::size_t link) const;

 private:
  double b_;
  Law law_;
};

}  // namespace rheokin
