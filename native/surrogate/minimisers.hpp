// The two optimisers that train a network.
#pragma once

#include <deque>
#include <functional>

#include "linear/matrix.hpp"

namespace rheokin {

// Kingma and Ba (2015).
class Adam {
 public:
  Adam(Index size, double rate) : rate_(rate), mean_(Column::Zero(size)), square_(Column::Zero(size)) {}

  void step(Column& x, const Column& gradient);

 private:
  double rate_;
  double steps_ = 0;
  Column mean_;
  Column square_;
};

// Limited-memory BFGS (Liu and Nocedal, 1989), with a backtracking line search.
class QuasiNewton {
 public:
  // It returns the value at x, and sets the gradient.
  using Objective = std::function<double(const Column& x, Column& gradient)>;

  QuasiNewton(Objective objective, const Column& start);

  // Whether it found a lower value.
  bool step(Column& x);

 private:
  struct Secant {
    Column move;
    Column change;  // of the gradient
    double curvature;
  };

  [[nodiscard]] Column direction() const;

  Objective objective_;
  Column gradient_;
  double value_;
  std::deque<Secant> secants_;
};

}  // namespace rheokin
