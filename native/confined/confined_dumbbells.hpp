// Two-dimensional dumbbells whose beads, at y ∓ confinement Q_y / 2, stay between walls at -1 and 1:
//
//   dpsi/dt = div_Q (grad_Q psi + F psi) / 2 - Q_y (the slope of v between the beads) dpsi/dQ_x +
//   confinement² psi_yy / 8
//
// with no flux of beads through a wall (Lozinski, Owens and Fang, 2004). The integral of psi is 2.
#pragma once

#include <memory>

#include "confined/gap_velocity.hpp"
#include "core/job.hpp"

namespace rheokin {

// The beads' density, and then xx, yy and xy of Q F, which each spring spreads evenly along itself.
inline constexpr Index kGapQuantities = 4;

class ConfinedDumbbells {
 public:
  virtual ~ConfinedDumbbells() = default;

  // A step must be as long as the one before, or after two such steps twice as long.
  virtual void step(double dt, Job& job) = 0;
  virtual void solveSteady(Job& /*job*/) { require(false, "a sample has no direct steady solve"); }

  [[nodiscard]] virtual const Column& velocity() const = 0;
  // A row for each quantity. The first column is the mean over the gap, and the others are at the first
  // stations.
  [[nodiscard]] virtual Dense observe(Index stations, const Job& job) const = 0;
};

// Both start at rest. Settings: those of Spring, which is hookean or fene; confinement; stations; and those
// of GapBasis for the first, and paths and seed for the second.
std::unique_ptr<ConfinedDumbbells> makeConfinedDensity(const Settings& settings, const GapVelocity& flow,
                                                       Job& job);
std::unique_ptr<ConfinedDumbbells> makeConfinedSample(const Settings& settings, const GapVelocity& flow,
                                                      Job& job);

}  // namespace rheokin
