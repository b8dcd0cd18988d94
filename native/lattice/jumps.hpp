// Probability that jumps between neighbouring cells, and the steps that move it.
//
// Every step conserves mass and keeps it positive, at any length. The implicit ones eliminate cells as
// Grassmann, Taksar and Heyman (1985) do: each pivot is a sum of outflows, and never a difference.
#pragma once

#include "core/job.hpp"
#include "linear/matrix.hpp"

namespace rheokin {

// A value for each cell. Both axes wrap round, and an edge is a face with no jumps across it.
using Lattice = Eigen::ArrayXXd;
using Masses = Eigen::Map<Lattice>;

// The value in the next cell along an axis, and in the one before.
Lattice nextAlong(int axis, const Lattice& values);
Lattice previousAlong(int axis, const Lattice& values);

// For each axis, the rates at which a cell's mass jumps to the next cell and to the one before.
struct JumpRates {
  std::array<Lattice, 2> ahead;
  std::array<Lattice, 2> back;

  [[nodiscard]] Lattice outflow() const { return ahead[0] + ahead[1] + back[0] + back[1]; }
};

// The forward Euler step, which needs dt × outflow ≤ 1.
class ExplicitJumps {
 public:
  void setUp(const JumpRates& rates, double dt);
  void step(Masses masses);

 private:
  // The chances that a cell's new mass comes from itself, and from each neighbour.
  Lattice stays_;
  JumpRates arrives_;
  Lattice old_;
};

// The backward Euler step of the jumps along the second axis alone. The lines lie side by side in SIMD lanes.
class LineJumps {
 public:
  // A cell's mass also vanishes at the rate `loss`.
  void setUp(const Lattice& ahead, const Lattice& back, const Lattice& loss, double dt);
  void setUp(const Lattice& ahead, const Lattice& back, double dt) { setUp(ahead, back, 0 * ahead, dt); }
  void step(Masses masses) const;

 private:
  // The last cell of a line borders all the others, once those before them are eliminated.
  Lattice toNext_;
  Lattice toLast_;
  Lattice fromNext_;
  Lattice fromLast_;
  Lattice inversePivot_;
};

// The backward Euler step of all the jumps. The second axis must not wrap round.
class BandedJumps {
 public:
  void setUp(const JumpRates& rates, double dt, const Job& job);
  void step(Masses masses) const;

 private:
  Index width_ = 0;
  // Column i holds the jumps from cell i to the cells i - width ... i + width, and 1 / pivot in the middle.
  Lattice band_;
};

// The same step where the rates are alike all along the first axis and both ways round it, as on a disc with
// no strain. Each wave round the rings then has a line of its own (Liu and Yu, 2012, equation 4.2).
class FourierJumps {
 public:
  void setUp(const JumpRates& rates, double dt);
  void step(Masses masses);

 private:
  Dense transform_;  // Hartley's, which is real and is its own inverse
  LineJumps across_;
  Dense waves_;
};

}  // namespace rheokin
