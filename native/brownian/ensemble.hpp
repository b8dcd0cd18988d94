// What all Brownian fields share: the grid of steps, its noise indices, and averages over groups of paths.
#pragma once

#include "core/field.hpp"
#include "core/wide.hpp"

namespace rheokin {

// Settings:
//   paths, seed
//   dt         the longest step; each drive is cut into equal steps
//   stepStrain the most that a step may be, times the largest entry of any point's gradient
//   evenSteps  rounds the number of steps up to even, so that all of them can be paired
//   stride     2 takes those steps in pairs with their noise summed, which gives the same paths at twice
//              the step, and so measures the bias
//   groups     the replicas: path p belongs to group p mod groups
//   controlVariate   subtracts a twin at rest, driven by the same noise, whose averages are known
//
// Paths lie in SIMD lanes. All points see the same noise, as Brownian configuration fields do.
class Ensemble : public Field {
 public:
  explicit Ensemble(const Settings& settings);

  [[nodiscard]] std::size_t replicas() const override { return groups_; }

 protected:
  // Steps `first` to `end` of a drive's grid, taken `stride` at a time.
  struct Leg {
    const Drive& drive;
    double dt;                // of the grid
    std::uint64_t firstDraw;  // the draw that holds the noise of the grid's steps 0 and 1
    std::uint64_t first;
    std::uint64_t end;
    std::uint64_t stride;
  };

  // Half-open ranges of members and of bundles.
  struct Tile {
    std::size_t firstMember;
    std::size_t endMember;
    std::size_t firstBundle;
    std::size_t endBundle;
  };

  // A member is a point or the twin, which comes last. A bundle is one Wide of paths.
  [[nodiscard]] std::size_t members() const { return points() + (hasTwin_ ? 1 : 0); }
  [[nodiscard]] std::size_t bundles() const { return ceilDivide(paths_, Wide::kLanes); }
  [[nodiscard]] std::size_t paths() const { return paths_; }
  [[nodiscard]] std::uint64_t seed() const { return seed_; }
  [[nodiscard]] bool hasTwin() const { return hasTwin_; }
  [[nodiscard]] double operationsPerStep() const { return 100 * static_cast<double>(members() * paths_); }
  // 1 in the lanes that hold a path, and 0 in the padding of the last bundle.
  [[nodiscard]] Wide occupancy(std::size_t bundle) const;

  // Returns the number of rejected moves.
  virtual double marchTile(const Leg& leg, const Tile& tile, const Job& job) = 0;
  // Adds a bundle's observables, less those of the twin, to the sums.
  virtual void accumulate(std::size_t point, std::size_t bundle, Observation<Wide>& sums) const = 0;
  [[nodiscard]] virtual Observation<double> observationAtRest() const = 0;

  void integrate(const Drive& drive, Report& report, Job& job) override;
  void observeState(Report& report, const Job& job) override { report.values = averages(job); }

 private:
  double march(const Leg& leg, double gridSteps, Job& job);
  [[nodiscard]] std::vector<double> averages(const Job& job) const;

  std::size_t paths_;
  std::uint64_t seed_;
  double longestStep_;
  double stepStrain_;
  bool hasEvenSteps_;
  std::uint64_t stride_;
  std::size_t groups_;
  bool hasTwin_;
  std::uint64_t drawsUsed_ = 0;  // so that every drive has fresh noise
};

}  // namespace rheokin
