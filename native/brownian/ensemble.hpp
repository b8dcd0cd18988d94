// What all Brownian fields share: the grid of steps, its noise indices, and averages over groups of paths.
#pragma once

#include "core/field.hpp"
#include "core/random.hpp"
#include "core/wide.hpp"

namespace rheokin {

// Settings:
//   paths, seed, series
//   dt         the longest interval; each drive is cut into equal intervals
//   stepStrain the most that an interval may be, times the largest entry of any point's gradient
//   split      the steps of the grid in each interval
//   stride     takes so many steps as one with their noise summed: the same paths at a longer step
//   headStart  the paths first spend so long under the first drive's gradient, with noise of their own
//   groups     the replicas: path p belongs to group p mod groups
//   atRest     empty, or the exact observation at rest. A twin at rest, driven by the same noise, then serves
//              as a control variate for each value that is not NaN.
//
// Paths lie in SIMD lanes. All points see the same noise, as Brownian configuration fields do.
class Ensemble : public Field {
 public:
  explicit Ensemble(const Settings& settings);

  [[nodiscard]] std::size_t replicas() const override { return groups_; }
  [[nodiscard]] bool canAverage() const override { return true; }
  [[nodiscard]] bool isResumable() const override { return true; }
  bool takeShare(std::size_t rank, std::size_t ranks) override;
  // The time of so many of its steps under a drive, but of no more than half as many as the drive has
  // intervals. Either way it is in proportion to the step.
  [[nodiscard]] double spanOf(const Drive& drive, double steps) const;

 protected:
  // Steps `first` to `end` of a drive's grid, taken `stride` at a time.
  struct Leg {
    const Drive& drive;
    double dt;                // of the grid
    std::uint64_t firstWord;  // the number of the noise of the grid's step 0
    std::uint64_t first;
    std::uint64_t end;
    std::uint64_t stride;
    bool isDamped = false;  // see `isReleased`

    // The factor on kappa at a node of the grid.
    [[nodiscard]] double gainAt(std::uint64_t node) const {
      return drive.omega == 0 ? 1 : std::cos(drive.omega * (dt * static_cast<double>(node)));
    }
  };

  // Half-open ranges of members and of bundles.
  struct Tile {
    std::size_t firstMember;
    std::size_t endMember;
    std::size_t firstBundle;
    std::size_t endBundle;
  };

  // What an observation may depend on besides the state.
  struct Instant {
    Gradient<double> kappa;
    double dt;
    std::uint64_t word;  // differs from one node to the next
  };

  // A member is a point or the twin, which comes last. A bundle is one Wide of paths.
  [[nodiscard]] std::size_t members() const { return points() + (atRest_.empty() ? 0 : 1); }
  [[nodiscard]] std::size_t bundles() const { return ceilDivide(paths_, Wide::kLanes); }
  [[nodiscard]] std::size_t paths() const { return paths_; }
  // The half-open ranges that this process has. The memory of the other paths is never touched.
  [[nodiscard]] std::size_t firstBundle() const { return firstBundle_; }
  [[nodiscard]] std::size_t endBundle() const { return endBundle_; }
  [[nodiscard]] std::size_t firstPath() const { return std::min(paths_, firstBundle_ * Wide::kLanes); }
  [[nodiscard]] std::size_t endPath() const { return std::min(paths_, endBundle_ * Wide::kLanes); }
  [[nodiscard]] const Seed& seed() const { return seed_; }
  [[nodiscard]] double operationsPerStep() const { return 30 * static_cast<double>(members() * rows()); }
  [[nodiscard]] const double* gradientOf(std::size_t member, const Drive& drive) const;
  // Zero in the padding of the last bundle.
  [[nodiscard]] Wide withoutPadding(const Wide& value, std::size_t bundle) const;

  // Whether the links have a limit near which their force grows without bound, and whether they start
  // stretched.
  [[nodiscard]] virtual bool canStiffen() const { return false; }
  [[nodiscard]] virtual bool startsStretched() const { return false; }
  // The fewest bundles that can be given to a process, or 0 if the paths feel one another. Four bundles may
  // share a draw.
  [[nodiscard]] virtual std::size_t sharingUnit() const { return 4; }
  // Returns the number of rejected moves in each lane.
  virtual Wide marchTile(const Leg& leg, const Tile& tile, const Job& job) = 0;
  // Adds a bundle's observables to the sums.
  virtual void accumulate(std::size_t member, std::size_t bundle, const Instant& instant,
                          std::span<Wide> sums) const = 0;

  void integrate(const Drive& drive, Report& report, Job& job) override;
  void observeState(Report& report, const Job& job) override { report.values = averages(job); }

  void changeGradient(std::span<const double> kappa) override {
    presentKappa_.assign(kappa.begin(), kappa.end());
  }
  void keepState(Archive& archive, const Job& job) override;
  // For a state of members × bundles × `width`.
  template <class T>
  void keepBundles(Archive& archive, T* state, std::size_t width = 1) const {
    for (std::size_t member = 0; member < members(); ++member)
      archive.keepArray(state + (member * bundles() + firstBundle_) * width,
                        (endBundle_ - firstBundle_) * width);
  }
  [[nodiscard]] virtual std::size_t leastTileBundles() const { return 1; }
  // Takes every tile through the leg.
  virtual void marchTiles(const Leg& leg, double gridSteps, Report& report, Job& job);

  // The head start, the first time that it is asked for.
  double takeHeadStart(const Job& job);
  // Notes the gradient under which the state will be observed.
  void setPresent(const Drive& drive, double gain, double dt, std::uint64_t word);
  [[nodiscard]] std::vector<double> averages(const Job& job) const;
  // The mean of several observations.
  void addToMean(const Job& job);
  [[nodiscard]] std::vector<double> takeMean(std::size_t observations, const Job& job);
  // Does the work as one deed of the job's tape. It counts its steps and rejections in a report of its own.
  static void marchOnce(Report& report, const Job& job, const std::function<void(Report&)>& work);

 private:
  // Adds the present observation to sums by member, group and observable, which may be empty at first.
  void addToSums(std::vector<double>& totals, const Job& job) const;
  [[nodiscard]] std::vector<double> averagesOf(const std::vector<double>& totals,
                                               std::size_t observations) const;
  [[nodiscard]] double gridStepsOf(const Drive& drive, double duration) const;
  [[nodiscard]] bool isReleased(const Drive& drive, double gridStep, const Job& job) const;
  void march(const Leg& leg, double gridSteps, Report& report, Job& job);
  // `marchTo` takes a node of the drive's grid.
  using MarchTo = std::function<void(std::uint64_t)>;
  void observeEach(const Drive& drive, double gridSteps, const MarchTo& marchTo, Report& report,
                   const Job& job);
  void observeMean(const Drive& drive, double gridSteps, const MarchTo& marchTo, Report& report,
                   const Job& job);

  std::size_t paths_;
  Seed seed_;
  double longestInterval_;
  double stepStrain_;
  std::uint64_t split_;
  std::uint64_t stride_;
  double headStart_;
  std::size_t groups_;
  std::vector<double> atRest_;
  Wide lastOccupancy_;
  std::size_t firstBundle_ = 0;
  std::size_t endBundle_ = bundles();
  bool isLeader_ = true;  // of the processes, it alone reports what is no sum over paths
  bool hasMoved_ = false;
  std::vector<double> meanSums_;
  std::uint64_t wordsUsed_ = 0;  // so that every drive has fresh noise

  std::vector<double> presentKappa_;
  double presentStep_ = longestInterval_;
  std::uint64_t presentWord_ = 0;
};

}  // namespace rheokin
