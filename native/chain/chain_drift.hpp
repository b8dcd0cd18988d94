// The drift of a bead-spring chain: kappa Q_i + (F_{i-1} - 2 F_i + F_{i+1}) / 4.
#pragma once

#include "brownian/chain_ensemble.hpp"
#include "brownian/spring.hpp"

namespace rheokin {

// No spring pulls harder than it would at the squared length `most2`.
template <std::size_t Dim>
[[gnu::noinline]] void computeDrift(Chain<Dim> chain, const Spring& spring, const double* kappa,
                                    const Wide& gain, double most2, Chain<Dim> drift) {
  const auto quarterForce = [&](std::size_t i) {
    if (i == chain.size()) return zeros<Dim>();
    return scaled(0.25 * spring.stiffness(smaller(squaredLength(chain[i]), most2)), chain[i]);
  };
  Connector<Dim> before = zeros<Dim>();
  Connector<Dim> own = quarterForce(0);
  for (std::size_t i = 0; i < chain.size(); ++i) {
    const Connector<Dim> after = quarterForce(i + 1);
    for (std::size_t c = 0; c < Dim; ++c)
      drift[i][c] = gain * convect<Dim>(kappa, chain[i], c) + (before[c] + after[c]) - 2.0 * own[c];
    before = std::exchange(own, after);
  }
}

}  // namespace rheokin
