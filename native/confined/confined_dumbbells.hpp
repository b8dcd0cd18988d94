// Two-dimensional dumbbells whose beads, at y ∓ confinement Q_y / 2, stay between walls at -1 and 1:
//
//   dpsi/dt = div_Q (grad_Q psi + F psi) / 2 - Q_y (the slope of v between the beads) dpsi/dQ_x +
//   confinement² psi_yy / 8
//
// with no flux of beads through a wall (Lozinski, Owens and Fang, 2004). The integral of psi is 2.
#pragma once

#include <memory>

#include "core/job.hpp"
#include "core/settings.hpp"
#include "linear/matrix.hpp"

namespace rheokin {

// The beads' density, and then xx, yy and xy of Q F, which each spring spreads evenly along itself.
inline constexpr Index kGapQuantities = 4;

class ConfinedDumbbells {
 public:
  virtual ~ConfinedDumbbells() = default;

  // A step must be as long as the one before, or after two such steps twice as long.
  virtual void step(double dt, Job& job) = 0;
  virtual void solveSteady(Job& /*job*/) { require(false, "a sample has no direct steady solve"); }

  // Any norm of the flow, by which to see it diverge.
  [[nodiscard]] virtual double flowSize() const = 0;
  // The mean over the gap, and then the values at the first stations.
  [[nodiscard]] virtual Column velocities(Index stations) const = 0;
  // A row for each quantity, with those places as columns.
  [[nodiscard]] virtual Dense observe(Index stations, const Job& job) const = 0;
};

// Both start at rest. Settings: those of Spring, which is hookean or fene; confinement, force,
// solventViscosity, modes and stations; and those of GapShapes for the first, and paths and seed for the
// second.
std::unique_ptr<ConfinedDumbbells> makeConfinedDensity(const Settings& settings, const Job& job);
std::unique_ptr<ConfinedDumbbells> makeConfinedSample(const Settings& settings, const Job& job);

}  // namespace rheokin
