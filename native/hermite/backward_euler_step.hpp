// The step of Mizerová and She (2018, equations 16 and 17): backward Euler, with the springs' coefficients at
// the old time. The change d solves (1 - dt J) d = dt × rate, one degree after another, each a banded system.
#pragma once

#include "hermite/hermite_system.hpp"

namespace rheokin {

class BackwardEulerStep {
 public:
  using System = HermiteSystem;

  explicit BackwardEulerStep(const System& system) : system_(system), basis_(system.basis()) {}

  [[nodiscard]] std::size_t rows() const { return system_.rows(); }
  [[nodiscard]] std::size_t workRows() const;
  [[nodiscard]] double longestStep(std::span<const double> gradients) const;
  void setUp(double dt, const Job& /*job*/) { dt_ = dt; }
  void keepState(Archive& /*archive*/, const Job& /*job*/) {}
  void take(Vector* u, const Gradient<Vector>& kappa, bool isFirst, Vector* work) const;

 private:
  // How far from its own row an equation of this degree reaches.
  [[nodiscard]] Index reachAt(int degree) const { return basis_.dim() == 3 ? degree + 1 : 1; }
  [[nodiscard]] Index rowsUpTo(int degree) const { return static_cast<Index>(basis_.countUpTo(degree)) - 1; }

  const System& system_;
  const HermiteBasis& basis_;
  double dt_ = 0;
};

}  // namespace rheokin
