// The steady state of fibres on the circle in a closed plane flow (Prulière, Ammar and Chinesta). It is
// solved for anew under each velocity, so the steps of the flow are an iteration.
#pragma once

#include "flow/carried_field.hpp"
#include "flow/stream_function.hpp"
#include "recirculating/circle_steps.hpp"

namespace rheokin {

// Settings: those of RodLaw, and degree.
class SteadyFibres : public SelfCarriedField {
 public:
  explicit SteadyFibres(const Settings& settings);

  [[nodiscard]] std::size_t rows() const override { return 2 * waves_; }
  void follow(const NodeVectors& velocity, double dt, const Job& job) override;

 protected:
  // Fills in the state at every point.
  virtual void solve(const NodeVectors& velocity, const Column& psi, std::span<LowWaves> states,
                     const Job& job) = 0;

  [[nodiscard]] const RodLaw& law() const { return law_; }
  [[nodiscard]] std::size_t waves() const { return waves_; }
  // From the weights of a cell's points.
  [[nodiscard]] Gradient<double> gradientIn(std::size_t cell, const Weights& weights) const;
  // Longer than any transient, in the fibres' time. It stands for the stay where the fluid is still.
  [[nodiscard]] double endlessTime() const { return 1e8 * slowestTime_; }

  [[nodiscard]] double shareOfTransport() const override { return 1; }
  void prepare(Job& job) override;
  void integrate(const Drive& drive, Report& report, Job& job) override;
  void observeState(Report& report, const Job& job) override;

 private:
  RodLaw law_;
  std::size_t waves_;
  double slowestTime_ = 1;
  std::unique_ptr<StreamFunction> streamFunction_;
  NodeVectors solvedVelocity_;
  std::vector<LowWaves> states_;
};

// By the periodic state on each of many streamlines.
std::unique_ptr<Field> makeStreamlineFibres(const Settings& settings);
// By upwind fluxes between cells, in each of which the state is constant. It also takes threshold, which is
// that of a separated solution, or 0 for none.
std::unique_ptr<Field> makeUpwindFibres(const Settings& settings);

}  // namespace rheokin
