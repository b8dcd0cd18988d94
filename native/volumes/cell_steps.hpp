// The two halves of the splitting of Helzel and Otto (2006): transport by f-waves, and implicit diffusion.
#pragma once

#include "volumes/hemisphere.hpp"

namespace rheokin {

// It holds the memory that one thread works in.
class CellSteps {
 public:
  CellSteps(const Hemisphere& mesh, const Job& job, bool usesThreads);

  // A bound on the angular speed in cells' own coordinates, for any K within `slack` of `drift`.
  [[nodiscard]] double fastestTurn(const Tensor& drift, double slack) const;
  // dpsi/dt = -div(psi (I - uu) K u), by Strang's splitting of the two directions.
  void transport(Cells& cells, const Tensor& drift, double dt);
  // dpsi/dt = Lap psi, by TR-BDF2 (their equation 32).
  void diffuse(Cells& cells, double time);

 private:
  void sweepRound(Cells& cells, const Tensor& drift, double dt);
  void sweepDown(Cells& cells, const Tensor& drift, double dt);
  void applyLaplacian(const Dense& spectrum, Dense& result) const;
  void solveImplicit(Dense& spectrum, double time);
  // Runs task(first, count) over panels of the rings.
  template <class Task>
  void forRings(double operationsPerCell, const Task& task) const;

  const Hemisphere& mesh_;
  const Job& job_;
  bool usesThreads_;
  // Each has a ghost on every side, and room for a vector's overrun.
  Dense speeds_;
  Dense flows_;
  Dense fluxes_;
  // The Laplacian, for each wave and ring: its diagonal, and its weight on the rings before and after.
  Dense diagonal_;
  Column before_;
  Column after_;
  Dense spectrum_;
  Dense stage_;
  Dense pivots_;
};

}  // namespace rheokin
