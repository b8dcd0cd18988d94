// A material field that takes steps of a given length, and estimates no error.
#pragma once

#include "core/lane_field.hpp"
#include "linear/matrix.hpp"
#include "stepping/even_steps.hpp"

namespace rheokin {

// A Step names its System, which is one of the Extrapolator's with densityOf(unknowns, grid, job). It
// provides:
//   rows(), workRows()                  of a block's state, which starts with the unknowns; and of scratch
//   longestStep(gradients)
//   setUp(dt, job)                      before each drive
//   keepState(archive, job)
//   take(state, kappa, isFirst, work)
template <class Step>
class FixedStepField : public LaneField<typename Step::System::Lane> {
 public:
  using Lane = typename Step::System::Lane;
  using Base = LaneField<Lane>;
  using Base::blocks, Base::points, Base::rows;

  explicit FixedStepField(const Settings& settings)
      : Base(settings), system_(settings), step_(system_), dt_(settings.number("dt", 1e-300, HUGE_VAL)) {
    this->setRows(step_.rows());
  }

 protected:
  using Base::gradientOf, Base::record, Base::stateOf;

  void prepare(Job& job) override {
    system_.prepare(job);
    this->allocateState();
    job.parallelFor(blocks(), 20.0 * rows() * points(),
                    [&](std::size_t block) { std::fill_n(stateOf(block), rows(), Lane(0.0)); });
  }

  void integrate(const Drive& drive, Report& report, Job& job) override {
    system_.checkGradients(drive.kappa);
    const EvenSteps steps(drive, std::min(dt_, step_.longestStep(drive.kappa)));
    step_.setUp(steps.length(), job);
    const std::size_t blocksPerTask = std::clamp<std::size_t>(blocks() / 32, 1, 64);
    const double operations = 100.0 * rows() * points() * steps.count();
    job.parallelFor(ceilDivide(blocks(), blocksPerTask), operations, [&](std::size_t task) {
      const LargeBuffer<Lane> work(step_.workRows());
      for (std::size_t block = task * blocksPerTask; block < std::min(blocks(), (task + 1) * blocksPerTask);
           ++block)
        advanceBlock(block, steps, drive, work.data(), report, job);
    });
    report.steps = steps.count();
  }

  void observeState(Report& report, const Job& job) override {
    job.parallelFor(blocks(), 300.0 * points(),
                    [&](std::size_t block) { record(0, block, system_.observe(stateOf(block)), report); });
  }

  void keepState(Archive& archive, const Job& job) override {
    Base::keepState(archive, job);
    step_.keepState(archive, job);
  }

  std::vector<double> densityOn(const Settings& grid, const Job& job) override {
    Column u(system_.rows());
    for (Index row = 0; row < u.size(); ++row) u(row) = this->unknown(row, 0);
    return system_.densityOf(u, grid, job);
  }

 private:
  void advanceBlock(std::size_t block, const EvenSteps& steps, const Drive& drive, Lane* work, Report& report,
                    Job& job) {
    const Gradient<Lane> kappa = gradientOf(block, drive.kappa);
    double taken = 0;
    const auto step = [&](double gain) {
      Gradient<Lane> present;
      for (std::size_t i = 0; i < kGradientSize; ++i) present[i] = gain * kappa[i];
      step_.take(stateOf(block), present, taken++ == 0, work);
    };
    const auto observe = [&] {
      const Observation<Lane> observation = system_.observe(stateOf(block));
      if (!system_.isPhysical(observation)) throwDiverged(taken * steps.length());
      return observation;
    };
    const auto recordBlock = [&](std::size_t time, const Observation<Lane>& values) {
      record(time, block, values, report);
    };
    steps.march(step, observe, recordBlock, blocks() == 1, job);
  }

  typename Step::System system_;
  Step step_;
  double dt_;
};

}  // namespace rheokin
