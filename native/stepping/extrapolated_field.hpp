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

  [[nodiscard]] std::size_t rows() const override { return rowCount_; }

  // The state is linear, as the coefficients of a density are, unless a field overrides these.
  [[nodiscard]] Shipping shipping() const override { return {ceilDivide(rows(), Vector::size), 1}; }

  void pack(std::size_t shipment, Vector* cargo) const override {
    const std::size_t firstRow = shipment * Vector::size;
    const std::size_t count = std::min(Vector::size, rows() - firstRow);
    for (std::size_t first = 0; first < points(); first += Vector::size) {
      Tile tile;
      for (std::size_t i = 0; i < Vector::size; ++i)
        tile[i] = i < count ? rowAt(firstRow + i, first) : Vector(0.0);
      packTile(tile, first, cargo);
    }
  }

  void unpack(std::size_t shipment, const Vector* cargo) override {
    const std::size_t firstRow = shipment * Vector::size;
    const std::size_t count = std::min(Vector::size, rows() - firstRow);
    for (std::size_t first = 0; first < memories_.size() * kLanes; first += Vector::size) {
      const Tile tile = unpackTile(first, cargo);
      for (std::size_t i = 0; i < count; ++i) rowAt(firstRow + i, first) = tile[i];
    }
  }

 protected:
  // As many rows as a vector has lanes, at as many points.
  using Tile = std::array<Vector, Vector::size>;

  // One row at the points from `first` on.
  [[nodiscard]] Vector& rowAt(std::size_t row, std::size_t first) const {
    require(kLanes > 1, "a rheometer cannot be transported");
    return reinterpret_cast<Vector*>(
        &state_[first / kLanes * rowCount_ + row])[first % kLanes / Vector::size];
  }

  RHEOKIN_INLINE void packTile(Tile tile, std::size_t first, Vector* cargo) const {
    transposeLanes(tile);
    for (std::size_t i = 0; i < Vector::size; ++i) {
      if (first + i < points()) cargo[first + i] = tile[i];
    }
  }

  RHEOKIN_INLINE Tile unpackTile(std::size_t first, const Vector* cargo) const {
    Tile tile;
    for (std::size_t i = 0; i < Vector::size; ++i) tile[i] = cargo[std::min(first + i, points() - 1)];
    transposeLanes(tile);
    return tile;
  }

  void observeState(Report& report, const Job& job) override {
    constexpr std::size_t kBlocksPerTask = 64;
    const std::size_t blocks = memories_.size();
    job.parallelFor(ceilDivide(blocks, kBlocksPerTask), 300.0 * points(), [&](std::size_t task) {
      for (std::size_t block = task * kBlocksPerTask; block < std::min(blocks, (task + 1) * kBlocksPerTask);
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
    memories_.resize(ceilDivide(points(), kLanes));
    state_ = LargeBuffer<Lane>(memories_.size() * rows());
    std::vector<double> start(rows());
    if constexpr (Nonlinear<System>) start = system_.start(job);
    job.parallelFor(memories_.size(), 20 * unknowns(), [&](std::size_t block) {
      std::ranges::transform(start, &state_[block * rows()], [](double value) { return Lane(value); });
    });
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
  System& system() { return system_; }
  [[nodiscard]] double stepTolerance() const { return stepTolerance_; }
  Lane* firstState() { return state_.data(); }
  StepMemory<Lane>& firstMemory() { return memories_[0]; }

 private:
  [[nodiscard]] double unknowns() const { return static_cast<double>(rows() * points()); }

  void record(std::size_t time, std::size_t block, const Observation<Lane>& observation,
              Report& report) const {
    const std::size_t first = block * kLanes;
    const std::size_t count = std::min(kLanes, points() - first);
    for (std::size_t i = 0; i < kObservables; ++i) {
      const auto lanes = splitLanes(observation[i]);
      double* values = &report.values[slot(time, 0, first, i)];
      for (std::size_t lane = 0; lane < count; ++lane) values[lane * kComponents] = lanes[lane];
    }
  }

  // Spare lanes repeat the last point.
  [[nodiscard]] Gradient<Lane> gradientOf(std::size_t block, std::span<const double> gradients) const {
    Gradient<Lane> kappa;
    for (std::size_t i = 0; i < kGradientSize; ++i) {
      kappa[i] = gatherLanes<Lane>([&](std::size_t lane) {
        return gradients[std::min(block * kLanes + lane, points() - 1) * kGradientSize + i];
      });
    }
    return kappa;
  }

  [[nodiscard]] Observation<Lane> observeBlock(std::size_t block) const {
    if constexpr (Nonlinear<System>) {
      Gradient<Lane> kappa;
      kappa.fill(Lane(0.0));
      if (!presentKappa_.empty()) kappa = gradientOf(block, presentKappa_);
      return system_.observe(system_.flow(kappa), &state_[block * rows()]);
    } else {
      return system_.observe(&state_[block * rows()]);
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
    if (block + 1 < memories_.size()) extrapolator.expect(&state_[(block + 1) * rows()]);
    try {
      return extrapolator.run(&state_[block * rows()], kappa, memory, memories_.size() == 1, recordBlock);
    } catch (const Failure& failure) {
      throw Failure(failure.kind(), failure.what(), first + count / 2);
    }
  }

  System system_;
  std::size_t rowCount_ = system_.rows();
  double stepTolerance_;
  bool isRheometer_;
  std::vector<double> presentKappa_;  // as `changeGradient` last gave it
  LargeBuffer<Lane> state_;           // blocks × rows
  AlignedVector<StepMemory<Lane>> memories_;
};

}  // namespace rheokin
