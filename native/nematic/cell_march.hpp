// A nematic Couette cell in time: steps of deferred correction on a grid that follows the rods.
#pragma once

#include "nematic/cell_solver.hpp"
#include "stepping/deferred_correction.hpp"

namespace rheokin {

// Settings: isMoving; layer, the likely thickness of those on the walls early in the run; order; stepLimit;
// and dt, the length of fixed steps, or 0 for steps that keep to stepTolerance.
class CellMarch : private StiffSystem {
 public:
  CellMarch(const Settings& settings, const CellEquations& equations);

  [[nodiscard]] const Dense& state() const { return state_; }
  [[nodiscard]] const CellGrid& grid() const { return grids_.front(); }
  [[nodiscard]] double time() const { return time_; }

  void stepTowards(double end);
  // Moves to the steady state by Newton's method, if the march has all but reached one.
  bool settle();

 private:
  [[nodiscard]] Dense rate(const Dense& u, std::size_t stage) override;
  void factor(const Dense& u, const std::array<double, kSlots>& shifts) override;
  [[nodiscard]] Dense solve(std::size_t slot, Dense right) override {
    return solvers_[slot].solve(std::move(right), grid());
  }

  [[nodiscard]] Column wantedMove() const;
  [[nodiscard]] DeferredCorrection::Step attempt(double dt, const Column& move);
  void accept(Dense state, const Column& move, double time);
  [[nodiscard]] double sizeOf(const Dense& change) const;

  const CellEquations& equations_;
  ShellPattern pattern_;
  DeferredCorrection scheme_;
  bool isMoving_;
  double fixedStep_;
  double tolerance_;
  double stepsLeft_;
  std::vector<CellSolver> solvers_;
  std::vector<CellGrid> grids_;  // at each stage of a step, or one that is still
  Column speeds_;                // of the nodes, or empty
  Dense state_;
  double time_ = 0;
  double nextStep_;
  double lastStep_ = 0;
  double lastError_ = 0;
};

}  // namespace rheokin
