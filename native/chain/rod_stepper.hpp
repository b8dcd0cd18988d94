// Liu's (1989) step for a Kramers chain, of weak order 1 (Somasi et al., 2002, equations 25-30).
//
// The beads first move freely, which takes rod u_i to b_i. The tensions then act along the old directions:
//
//   u_i' = b_i + t_{i-1} u_{i-1} - 2 t_i u_i + t_{i+1} u_{i+1},    t = T dt,
//
// and are found from |u_i'| = 1. That gives the true statistics of rigid rods, with no metric force.
#pragma once

#include "brownian/chain_ensemble.hpp"
#include "chain/iteration.hpp"
#include "chain/tridiagonal.hpp"

namespace rheokin {

// Settings: those of Iteration, and solver. Picard's method keeps the matrix of t = 0, and Newton's renews
// it.
struct RodOptions {
  explicit RodOptions(const Settings& settings)
      : isNewton(settings.choice("solver", {"picard", "newton"}) == 1), iteration(settings) {}

  bool isNewton;
  Iteration iteration;
};

template <std::size_t Dim>
class RodStepper : public ChainStepper<Dim> {
 public:
  // A rod's noise is sqrt(2) (dW_{i+1} - dW_i), which is twice a spring's.
  static constexpr double kNoiseScale = 2;

  RodStepper(const RodOptions& options, std::size_t links)
      : options_(options), moved_(links), impulses_(links), corrections_(links), matrix_(links) {}

  Wide run(Chain<Dim> chain, const double* kappa, const ChainSteps<Dim>& batch) override {
    for (std::size_t step = 0; step < batch.steps; ++step) {
      move(chain, &batch.noise[step * chain.size()], kappa, batch.gain[step], batch.dt);
      std::ranges::copy(moved_, chain.begin());
    }
    return 0.0;
  }

  // Finds where a step ends, and leaves the chain as it is.
  void move(Chain<Dim> chain, const Connector<Dim>* noise, const double* kappa, double gain, double dt) {
    for (std::size_t i = 0; i < chain.size(); ++i) {
      for (std::size_t c = 0; c < Dim; ++c)
        moved_[i][c] = chain[i][c] + gain * dt * convect<Dim>(kappa, chain[i], c) + kNoiseScale * noise[i][c];
      impulses_[i] = 0.0;
    }
    for (std::size_t round = 0; !hasUnitLengths(); ++round) {
      if (round == options_.iteration.most) options_.iteration.stall("the rods' tensions", dt);
      if (round == 0 || options_.isNewton) linearise(chain);
      matrix_.solve(corrections_);
      pull(chain);
    }
  }

  [[nodiscard]] Chain<Dim> moved() { return moved_; }
  // T dt of each rod.
  [[nodiscard]] std::span<const Wide> impulses() const { return impulses_; }

 private:
  // Also leaves (|u_i'|² - 1) / 2 as the right side of the next correction.
  bool hasUnitLengths() {
    Wide residual2 = 0.0;
    for (std::size_t i = 0; i < moved_.size(); ++i) {
      corrections_[i] = 0.5 * squaredLength(moved_[i]) - 0.5;
      residual2 += corrections_[i] * corrections_[i];
    }
    return options_.iteration.isMet(residual2, 1.0);
  }

  void linearise(Chain<Dim> chain) {
    for (std::size_t i = 0; i < chain.size(); ++i) {
      const Wide lower = i > 0 ? -dot(moved_[i], chain[i - 1]) : Wide(0.0);
      const Wide upper = i + 1 < chain.size() ? -dot(moved_[i], chain[i + 1]) : Wide(0.0);
      matrix_.eliminateRow(i, lower, 2.0 * dot(moved_[i], chain[i]), upper);
    }
  }

  void pull(Chain<Dim> chain) {
    for (std::size_t i = 0; i < chain.size(); ++i) {
      impulses_[i] += corrections_[i];
      for (std::size_t c = 0; c < Dim; ++c) {
        const Wide impulse = corrections_[i] * chain[i][c];
        moved_[i][c] -= 2.0 * impulse;
        if (i > 0) moved_[i - 1][c] += impulse;
        if (i + 1 < chain.size()) moved_[i + 1][c] += impulse;
      }
    }
  }

  const RodOptions& options_;
  AlignedVector<Connector<Dim>> moved_;
  AlignedVector<Wide> impulses_;
  AlignedVector<Wide> corrections_;
  Tridiagonal matrix_;
};

}  // namespace rheokin
