#include "chain/adaptive_chains.hpp"

#include <numeric>

#include "brownian/spring_ensemble.hpp"
#include "chain/adaptive_lanes.hpp"

namespace rheokin {
namespace {

// Paths differ much in their steps, so a task has many more of them than lanes, and refills those that
// finish.
constexpr std::size_t kPairsPerLane = 16;
constexpr std::size_t kPairsPerTask = kPairsPerLane * Wide::kLanes;

template <std::size_t Dim>
class AdaptiveChains : public SpringEnsemble<Dim> {
 public:
  explicit AdaptiveChains(const Settings& settings)
      : SpringEnsemble<Dim>(settings),
        longest_(settings.number("dt", 1e-300, 1e300)),
        fineShare_(1 / settings.number("split", 1, 0x1p40)),
        stride_(settings.number("stride", 1, 4)),
        sides_(stride_ > 1 ? 2 : 1) {
    require(this->members() == 1, "adaptive steps need one point and no twin");
    require(this->replicas() >= sides_ && this->paths() % this->replicas() == 0, "the groups must be equal");
  }

 protected:
  void prepare(Job& job) override {
    SpringEnsemble<Dim>::prepare(job);
    AdaptiveLanes<Dim> carrier(this->links(), 1);
    for (std::size_t pair = firstPair(); sides_ == 2 && pair < endPair(); ++pair) {
      job.checkpoint();
      load(carrier, 0, pathOf(pair, 0), 0);
      store(carrier, 0, pathOf(pair, 1));
    }
  }

  void keepState(Archive& archive, const Job& job) override {
    SpringEnsemble<Dim>::keepState(archive, job);
    archive.keep(journeys_);
  }

  // Whole tasks, and whole rounds of the groups.
  [[nodiscard]] std::size_t sharingUnit() const override {
    return std::max(this->replicas(), sides_ * kPairsPerTask) / Wide::kLanes;
  }

  // Every level stops at the output times, so that the coarse paths of one are the fine paths of the one
  // below.
  void integrate(const Drive& drive, Report& report, Job& job) override {
    if (const double headStart = this->takeHeadStart(job); headStart > 0)
      travel({drive, headStart, headStart, 1}, report, job);
    double now = 0;
    const auto travelTo = [&](double time) {
      if (time > now) travel({drive, time - now, time, sides_}, report, job);
      now = time;
      this->setPresent(drive, std::cos(drive.omega * time), longest_, 0);
      job.setProgress(time / drive.duration);
    };
    auto output = report.values.begin();
    for (const double time : drive.times) {
      travelTo(time);
      if (drive.isAveraged) {
        this->addToMean(job);
      } else {
        output = std::ranges::copy(this->averages(job), output).out;
      }
    }
    if (drive.isAveraged) report.values = this->takeMean(drive.times.size(), job);
    travelTo(drive.duration);
  }

  Wide marchTile(const Ensemble::Leg& /*leg*/, const Ensemble::Tile& /*tile*/, const Job& /*job*/) override {
    throw Failure(Failure::Kind::input, "adaptive steps have no grid");
  }

  [[nodiscard]] Wide stepSizeOf(Chain<Dim> chain, const Ensemble::Instant& instant) const override {
    AlignedVector<Connector<Dim>> drift(chain.size());
    computeDrift<Dim>(chain, this->spring(), instant.kappa.data(), 1.0, HUGE_VAL, drift);
    return adaptiveStep<Dim>(chain, drift, this->spring(), longest_);
  }

 private:
  struct Journey {
    const Drive& drive;
    double duration;
    double end;         // on the drive's clock
    std::size_t sides;  // 1 for the fine paths alone
  };

  [[nodiscard]] std::size_t pairs() const { return this->paths() / sides_; }
  [[nodiscard]] std::size_t firstPair() const { return this->firstPath() / sides_; }
  [[nodiscard]] std::size_t endPair() const { return this->endPath() / sides_; }

  [[nodiscard]] std::size_t pathOf(std::size_t pair, std::size_t side) const {
    const std::size_t groups = this->replicas() / sides_;
    return (pair / groups * sides_ + side) * groups + pair % groups;
  }

  void load(AdaptiveLanes<Dim>& lanes, std::size_t lane, std::size_t path, double duration) const {
    lanes.load(lane, this->chainOf(0, path / Wide::kLanes), path % Wide::kLanes, duration);
  }

  void store(AdaptiveLanes<Dim>& lanes, std::size_t lane, std::size_t path) const {
    lanes.store(lane, this->chainOf(0, path / Wide::kLanes), path % Wide::kLanes);
  }

  void travel(const Journey& journey, Report& report, const Job& job) {
    std::vector<double> steps(ceilDivide(endPair() - firstPair(), kPairsPerTask));
    const double operations = this->operationsPerStep() * journey.duration / (longest_ * fineShare_);
    const double allowed = journey.drive.stepLimit - report.steps;
    this->marchOnce(report, job, [&](Report& own) {
      job.parallelFor(steps.size(), operations, [&](std::size_t task) {
        const std::size_t first = firstPair() + task * kPairsPerTask;
        steps[task] = travelPairs(journey, first, std::min(first + kPairsPerTask, endPair()), allowed, job);
      });
      own.steps = std::accumulate(steps.begin(), steps.end(), 0.0) / static_cast<double>(pairs());
      ++journeys_;
    });
  }

  // A lane's noise is numbered by the task's rounds, which do not depend on the threads. Returns the steps
  // taken.
  double travelPairs(const Journey& journey, std::size_t first, std::size_t end, double stepsAllowed,
                     const Job& job) {
    constexpr std::size_t kIdle = SIZE_MAX;
    const Drive& drive = journey.drive;
    AlignedVector<AdaptiveLanes<Dim>> sides(1, {this->links(), fineShare_});
    if (journey.sides == 2) sides.emplace_back(this->links(), fineShare_ * stride_);
    AlignedVector<Connector<Dim>> increments(this->links());
    std::vector<std::size_t> pairInLane(Wide::kLanes, kIdle);
    std::size_t nextPair = first;
    // Were the stops alone to cut the steps, all levels would take the same ones, and show no bias.
    const double longest = std::min(longest_, journey.duration);

    const auto exchangePair = [&](std::size_t lane) {
      const std::size_t leaving = std::exchange(pairInLane[lane], nextPair < end ? nextPair++ : kIdle);
      for (std::size_t side = 0; side < sides.size(); ++side) {
        if (leaving != kIdle) store(sides[side], lane, pathOf(leaving, side));
        if (pairInLane[lane] != kIdle)
          load(sides[side], lane, pathOf(pairInLane[lane], side), journey.duration);
      }
    };

    const auto isBusy = [&] {
      return nextPair < end ||
             std::ranges::any_of(pairInLane, [](std::size_t pair) { return pair != kIdle; });
    };

    for (std::uint64_t round = 0; isBusy(); ++round) {
      job.checkpoint();
      if (static_cast<double>(round) > stepsAllowed * kPairsPerLane)
        throw Failure(Failure::Kind::tooCostly, "it takes too many time steps");
      Wide interval = smaller(sides.front().untilDue, sides.back().untilDue);
      if (!isAtMost(interval, 1e300)) {
        for (std::size_t lane = 0; lane < Wide::kLanes; ++lane) {
          if (interval.lane(lane) < HUGE_VAL) continue;
          interval.lane(lane) = 0;
          exchangePair(lane);
        }
      }

      std::ranges::fill(increments, zeros<Dim>());
      this->addNoise(increments, first / Wide::kLanes, (journeys_ << 32U) + round, Stream::increments, 1);
      for (Connector<Dim>& increment : increments) increment = scaled(squareRoot(interval), increment);
      for (AdaptiveLanes<Dim>& lanes : sides) {
        lanes.pass(interval, increments, this->spring());
        lanes.plan(this->spring(), drive.kappa.data(), gainAt(drive, journey.end - lanes.left), longest);
      }
    }

    double steps = 0;
    for (const AdaptiveLanes<Dim>& lanes : sides) {
      for (const double taken : splitLanes(lanes.stepsTaken)) steps += taken;
    }
    return steps;
  }

  static Wide gainAt(const Drive& drive, const Wide& time) {
    if (drive.omega == 0) return 1.0;
    return Wide::byPart([&](const Vector& t) { return xsimd::cos(drive.omega * t); }, time);
  }

  double longest_;
  double fineShare_;
  double stride_;
  std::size_t sides_;
  std::uint64_t journeys_ = 0;
};

}  // namespace

std::unique_ptr<Ensemble> makeAdaptiveChains(const Settings& settings) {
  return inDimensions<AdaptiveChains>(settings);
}

}  // namespace rheokin
