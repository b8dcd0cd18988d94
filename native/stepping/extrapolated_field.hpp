// A material field for any System of the Extrapolator: points in SIMD lanes, blocks of them on threads.
#pragma once

#include <atomic>

#include "core/field.hpp"
#include "stepping/extrapolator.hpp"

namespace rheokin {

// Settings: stepTolerance, the relative error allowed in one step; and rheometer, which says that the
// point keeps its own history, so that errors can be judged against it and summed.
template <class System>
class ExtrapolatedField : public Field {
 public:
  using Lane = typename System::Lane;
  static constexpr std::size_t kLanes = kLanesOf<Lane>;

  explicit ExtrapolatedField(const Settings& settings)
      : Field(settings),
        system_(settings),
        stepTolerance_(settings.number("stepTolerance", 1e-15, 0.5)),
        isRheometer_(settings.flag("rheometer")) {
    require(!isRheometer_ || points() == 1, "a rheometer has one point");
  }

  [[nodiscard]] std::size_t rows() const override { return system_.rows(); }

 protected:
  // Every System stores its deviation from rest, which keeps weak flows accurate.
  void prepare(Job& job) override {
    system_.prepare(job);
    memories_.resize(ceilDivide(points(), kLanes));
    state_ = LargeBuffer<Lane>(memories_.size() * rows());
    job.parallelFor(memories_.size(), 20 * unknowns(),
                    [&](std::size_t block) { std::fill_n(&state_[block * rows()], rows(), Lane(0.0)); });
  }

  void integrate(const Drive& drive, Report& report, Job& job) override {
    system_.checkGradients(drive.kappa);
    const std::size_t blocks = memories_.size();
    const std::size_t blocksPerTask = std::clamp<std::size_t>(blocks / 32, 1, 64);
    std::vector<double> steps(blocks);
    std::atomic<std::size_t> finished = 0;
    const double likelySteps = 1 + 50 * drive.duration;
    job.parallelFor(ceilDivide(blocks, blocksPerTask), 100 * (unknowns() + 10.0 * points()) * likelySteps,
                    [&](std::size_t task) {
                      Extrapolator<System> extrapolator(system_, stepTolerance_, drive, job);
                      const std::size_t end = std::min(blocks, (task + 1) * blocksPerTask);
                      for (std::size_t block = task * blocksPerTask; block < end; ++block) {
                        steps[block] = advanceBlock(extrapolator, block, drive, report);
                      }
                      job.setProgress(static_cast<double>(finished += end - task * blocksPerTask) /
                                      static_cast<double>(blocks));
                    });
    report.steps = *std::max_element(steps.begin(), steps.end());
    if (isRheometer_) report.error = memories_[0].ledger.settle();
  }

  double& unknown(std::size_t row, std::size_t point) override {
    return reinterpret_cast<double*>(&state_[point / kLanes * rows() + row])[point % kLanes];
  }

  [[nodiscard]] const System& system() const { return system_; }
  [[nodiscard]] double stepTolerance() const { return stepTolerance_; }
  Lane* firstState() { return state_.data(); }
  StepMemory<Lane>& firstMemory() { return memories_[0]; }

 private:
  [[nodiscard]] double unknowns() const { return static_cast<double>(rows() * points()); }

  double advanceBlock(Extrapolator<System>& extrapolator, std::size_t block, const Drive& drive,
                      Report& report) {
    const std::size_t first = block * kLanes;
    const std::size_t count = std::min(kLanes, points() - first);
    Gradient<Lane> kappa;
    Lane strength(0.0);
    for (std::size_t i = 0; i < kGradientSize; ++i) {
      kappa[i] = gatherLanes<Lane>([&](std::size_t lane) {
        return lane < count ? drive.kappa[(first + lane) * kGradientSize + i] : 0;
      });
      strength = larger(strength, magnitude(kappa[i]));
    }

    StepMemory<Lane>& memory = memories_[block];
    if (!isRheometer_) {
      // Transport may have replaced the state. With no history to judge by, errors are relative to the
      // present stress, or to the stress that the flow will cause within a few hundred such steps.
      const Lane expectedStress = smaller(strength, Lane(1.0)) * std::min(1.0, 300 * drive.duration);
      memory.ledger = ErrorLedger<Lane>(expectedStress);
      memory.peakUnknown = larger(expectedStress, Lane(1e-200));
    }
    const auto record = [&](std::size_t time, const Observation<Lane>& observation) {
      for (std::size_t i = 0; i < kObservables; ++i) {
        const auto lanes = splitLanes(observation[i]);
        double* values = &report.values[slot(time, 0, first, i)];
        for (std::size_t lane = 0; lane < count; ++lane) values[lane * kComponents] = lanes[lane];
      }
    };
    if (block + 1 < memories_.size()) extrapolator.expect(&state_[(block + 1) * rows()]);
    return extrapolator.run(&state_[block * rows()], kappa, memory, memories_.size() == 1, record);
  }

  System system_;
  double stepTolerance_;
  bool isRheometer_;
  LargeBuffer<Lane> state_;  // blocks × rows
  AlignedVector<StepMemory<Lane>> memories_;
};

}  // namespace rheokin
