// A material field for any System of the Extrapolator: points in SIMD lanes, blocks of them on threads.
#pragma once

#include <atomic>

#include "core/lane_field.hpp"
#include "stepping/extrapolator.hpp"

namespace rheokin {

// Settings: stepTolerance, the relative error allowed in one step; and rheometer, which says that the
// point keeps its own history, so that errors can be judged against it and summed.
template <class System>
class ExtrapolatedField : public LaneField<typename System::Lane> {
 public:
  using Lane = typename System::Lane;
  using Base = LaneField<Lane>;
  using Base::blocks, Base::kLanes, Base::points, Base::rows;

  explicit ExtrapolatedField(const Settings& settings)
      : Base(settings),
        system_(settings),
        stepTolerance_(settings.number("stepTolerance", 1e-15, 0.5)),
        isRheometer_(settings.flag("rheometer")) {
    require(!isRheometer_ || points() == 1, "a rheometer has one point");
    this->setRows(system_.rows());
  }

 protected:
  using Base::gradientOf, Base::record, Base::stateOf;

  void observeState(Report& report, const Job& job) override {
    constexpr std::size_t kBlocksPerTask = 64;
    job.parallelFor(ceilDivide(blocks(), kBlocksPerTask), 300.0 * points(), [&](std::size_t task) {
      for (std::size_t block = task * kBlocksPerTask; block < std::min(blocks(), (task + 1) * kBlocksPerTask);
           ++block) {
        record(0, block, observeBlock(block), report);
      }
    });
  }

  void changeGradient(std::span<const double> kappa) override {
    if constexpr (Nonlinear<System>) presentKappa_.assign(kappa.begin(), kappa.end());
  }

  // Every System stores its deviation from isotropic rest, which keeps weak flows accurate.
  void prepare(Job& job) override {
    system_.prepare(job);
    memories_.resize(blocks());
    this->allocateState();
    std::vector<double> start(rows());
    if constexpr (Nonlinear<System>) start = system_.start(job);
    job.parallelFor(memories_.size(), 20 * unknowns(), [&](std::size_t block) {
      std::ranges::transform(start, stateOf(block), [](double value) { return Lane(value); });
    });
  }

  void integrate(const Drive& drive, Report& report, Job& job) override {
    system_.checkGradients(drive.kappa);
    const std::size_t blocksPerTask = std::clamp<std::size_t>(blocks() / 32, 1, 64);
    std::vector<double> steps(blocks());
    std::atomic<std::size_t> finished = 0;
    const double likelySteps = 1 + 50 * drive.duration;
    job.parallelFor(ceilDivide(blocks(), blocksPerTask), 100 * (unknowns() + 10.0 * points()) * likelySteps,
                    [&](std::size_t task) {
                      Extrapolator<System> extrapolator(system_, stepTolerance_, drive, job);
                      const std::size_t end = std::min(blocks(), (task + 1) * blocksPerTask);
                      for (std::size_t block = task * blocksPerTask; block < end; ++block) {
                        steps[block] = advanceBlock(extrapolator, block, drive, report);
                      }
                      job.setProgress(static_cast<double>(finished += end - task * blocksPerTask) /
                                      static_cast<double>(blocks()));
                    });
    report.steps = *std::max_element(steps.begin(), steps.end());
    if (isRheometer_) report.error = memories_[0].ledger.settle();
  }

  void keepState(Archive& archive, const Job& job) override {
    Base::keepState(archive, job);
    archive.keep(presentKappa_, memories_);
  }

  [[nodiscard]] const System& system() const { return system_; }
  System& system() { return system_; }
  [[nodiscard]] double stepTolerance() const { return stepTolerance_; }
  Lane* firstState() { return stateOf(0); }
  StepMemory<Lane>& firstMemory() { return memories_[0]; }

 private:
  [[nodiscard]] double unknowns() const { return static_cast<double>(rows() * points()); }

  [[nodiscard]] Observation<Lane> observeBlock(std::size_t block) const {
    if constexpr (Nonlinear<System>) {
      Gradient<Lane> kappa;
      kappa.fill(Lane(0.0));
      if (!presentKappa_.empty()) kappa = gradientOf(block, presentKappa_);
      return system_.observe(system_.flow(kappa), stateOf(block));
    } else {
      return system_.observe(stateOf(block));
    }
  }

  double advanceBlock(Extrapolator<System>& extrapolator, std::size_t block, const Drive& drive,
                      Report& report) {
    const std::size_t first = block * kLanes;
    const std::size_t count = std::min(kLanes, points() - first);
    const Gradient<Lane> kappa = gradientOf(block, drive.kappa);
    Lane strength(0.0);
    for (const Lane& entry : kappa) strength = larger(strength, magnitude(entry));

    StepMemory<Lane>& memory = memories_[block];
    if (!isRheometer_) {
      // Transport may have replaced the state. With no history to judge by, errors are relative to the
      // present stress, or to the stress that the flow will cause within a few hundred such steps.
      const Lane expectedStress = smaller(strength, Lane(1.0)) * std::min(1.0, 300 * drive.duration);
      memory.ledger = ErrorLedger<Lane>(expectedStress);
      memory.peakUnknown = larger(expectedStress, Lane(1e-200));
    }
    const auto recordBlock = [&](std::size_t time, const Observation<Lane>& observation) {
      record(time, block, observation, report);
    };
    if (block + 1 < memories_.size()) extrapolator.expect(stateOf(block + 1));
    try {
      return extrapolator.run(stateOf(block), kappa, memory, memories_.size() == 1, recordBlock);
    } catch (const Failure& failure) {
      throw Failure(failure.kind(), failure.what(), first + count / 2);
    }
  }

  System system_;
  double stepTolerance_;
  bool isRheometer_;
  std::vector<double> presentKappa_;  // as `changeGradient` last gave it
  AlignedVector<StepMemory<Lane>> memories_;
};

}  // namespace rheokin
