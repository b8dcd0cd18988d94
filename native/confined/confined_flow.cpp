#include "confined/confined_flow.hpp"

#include "confined/confined_dumbbells.hpp"
#include "stepping/even_steps.hpp"

namespace rheokin {
namespace {

class ConfinedRun {
 public:
  ConfinedRun(const Settings& settings, Job& job)
      : job_(job),
        dumbbells_((settings.flag("isSampled") ? makeConfinedSample : makeConfinedDensity)(settings, job)),
        stations_(settings.numbers("stations")) {}

  std::vector<double> steady() {
    dumbbells_->solveSteady(job_);
    record(read(std::ssize(stations_)));
    return values_;
  }

  std::vector<double> average(double end, std::size_t steps) {
    // A reading costs a few steps, and would differ little from that of the step before.
    const std::size_t stepsPerLook = std::clamp<std::size_t>(steps / 200, 1, 8);
    Column sum = Column::Zero((1 + kGapQuantities) * (1 + std::ssize(stations_)));
    double looks = 0;
    for (std::size_t left = steps; left-- > 0;) {
      step(end / static_cast<double>(steps), steps);
      if (2 * left >= steps || left % stepsPerLook != 0) continue;
      sum += read(std::ssize(stations_));
      ++looks;
    }
    record(sum / looks);
    return values_;
  }

  // The phases have equally many steps, and each has twice the length of the one before.
  std::vector<double> startUp(double end, std::size_t steps, std::size_t phases,
                              std::span<const double> times, Index probes) {
    const std::size_t perPhase = std::max<std::size_t>(2, ceilDivide(steps, phases));
    const auto endOf = [&](std::size_t done) {
      return end * ((std::exp2(done) - 1) / (std::exp2(phases) - 1));
    };
    for (std::size_t phase = 0; phase < phases; ++phase) {
      Drive drive = {{}, 0, endOf(phase + 1) - endOf(phase), {}};
      for (; !times.empty() && times[0] <= endOf(phase + 1); times = times.subspan(1))
        drive.times.push_back(times[0] - endOf(phase));
      const EvenSteps even(drive, drive.duration / static_cast<double>(perPhase));
      even.march([&](double /*gain*/) { step(even.length(), phases * perPhase); },
                 [&] { return read(probes); },
                 [&](std::size_t /*time*/, const Column& reading) { record(reading); }, false, job_);
    }
    record(read(std::ssize(stations_)));
    return values_;
  }

 private:
  void step(double dt, std::size_t steps) {
    job_.checkpoint();
    dumbbells_->step(dt, job_);
    time_ += dt;
    if (!(dumbbells_->flowSize() < 1e100)) throwDiverged(time_);
    job_.setProgress(++stepsTaken_ / static_cast<double>(steps));
  }

  [[nodiscard]] Column read(Index stations) const {
    Dense table(1 + stations, 1 + kGapQuantities);
    table.rightCols(kGapQuantities) = dumbbells_->observe(stations, job_).transpose();
    table.col(0) = dumbbells_->velocities(stations);
    return table.reshaped();
  }

  void record(const Column& reading) {
    if (!(reading.array().abs() < 1e100).all())
      throw Failure(Failure::Kind::diverged, "the solution stopped being finite");
    values_.insert(values_.end(), reading.begin(), reading.end());
  }

  Job& job_;
  std::unique_ptr<ConfinedDumbbells> dumbbells_;
  std::span<const double> stations_;
  std::vector<double> values_;
  double stepsTaken_ = 0;
  double time_ = 0;
};

}  // namespace

std::vector<double> solveConfinedFlow(const Settings& settings, Job& job) {
  // The flow slows quickly at first, which sets the steps of a density. A sample's bias is the same
  // throughout.
  constexpr std::size_t kPhasesOfDensity = 4;
  ConfinedRun run(settings, job);
  const std::size_t steps = settings.count("steps", 0, 1e12);
  if (steps == 0) return run.steady();
  const double end = settings.number("end", 1e-300, 1e300);
  if (settings.numbers("times").empty()) return run.average(end, steps);
  const auto probes = static_cast<Index>(
      settings.count("probes", 0, static_cast<double>(settings.numbers("stations").size())));
  return run.startUp(end, steps, settings.flag("isSampled") ? 1 : kPhasesOfDensity, settings.numbers("times"),
                     probes);
}

}  // namespace rheokin
