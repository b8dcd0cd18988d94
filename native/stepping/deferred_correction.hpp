// Spectral deferred correction (Dutt, Greengard and Rokhlin, 2000) on five Gauss nodes, with linearly
// implicit Euler steps. The first sweep is of first order, and each correction adds one.
#pragma once

#include <array>

#include "linear/matrix.hpp"

namespace rheokin {

// du/dt = F(u) over one step. J is the Jacobian at its start, or near to that.
class StiffSystem {
 public:
  // The distinct lengths of the Euler steps.
  static constexpr std::size_t kSlots = 3;

  virtual ~StiffSystem() = default;
  // Stage 0 is the start of the step, and the others are its nodes.
  [[nodiscard]] virtual Dense rate(const Dense& u, std::size_t stage) = 0;
  virtual void factor(const Dense& u, const std::array<double, kSlots>& shifts) = 0;
  // (shift - J)^-1 right.
  [[nodiscard]] virtual Dense solve(std::size_t slot, Dense right) = 0;
};

class DeferredCorrection {
 public:
  static constexpr std::size_t kNodes = 5;

  struct Step {
    Dense state;
    Dense lastCorrection;
  };

  // The order is at most 6.
  explicit DeferredCorrection(int order);

  [[nodiscard]] int order() const { return order_; }
  // As a share of the step.
  [[nodiscard]] double timeOf(std::size_t stage) const { return stages_(static_cast<Index>(stage)); }
  [[nodiscard]] Step take(StiffSystem& system, const Dense& start, double dt) const;

 private:
  using Stages = std::array<Dense, kNodes + 1>;

  [[nodiscard]] Dense correct(StiffSystem& system, Stages& values, double dt) const;
  [[nodiscard]] Dense endOf(StiffSystem& system, const Stages& values, double dt) const;
  [[nodiscard]] double gapBefore(std::size_t stage) const { return timeOf(stage) - timeOf(stage - 1); }

  int order_;
  Column stages_;
  Dense integrals_;  // of each node's Lagrange polynomial, over each gap
  // The weights of the stages in the value at the end: by the polynomial through the nodes, and through all.
  Column fromNodes_;
  Column fromAll_;
};

}  // namespace rheokin
