#include "brownian/ensemble.hpp"

#include <atomic>
#include <numeric>
#include <utility>

namespace rheokin {
namespace {

// Far beyond the noise of any drive.
constexpr std::uint64_t kHeadStartWord = 1ULL << 48U;
// A long leg is cut into slices, between which the job can pause. Each is about a tenth of a second of one
// core, and a whole number of the steppers' batches.
constexpr double kSliceOperations = 2e9;
constexpr double kSliceUnit = 16;

double sumOfLanes(const Wide& value) {
  return xsimd::hadd(std::accumulate(value.part.begin(), value.part.end(), Vector(0.0)));
}

// The lanes of the stripes, in turn, belong to the groups in turn. Each stripe and group has `width` sums.
void addLanesToGroups(std::span<const Wide> stripes, std::span<double> groups, std::size_t width) {
  const std::size_t lastGroup = groups.size() / width - 1;
  for (std::size_t stripe = 0; stripe * width < stripes.size(); ++stripe) {
    for (std::size_t i = 0; i < width; ++i) {
      if (lastGroup == 0) {
        groups[i] += sumOfLanes(stripes[i]);
        continue;
      }
      const auto lanes = splitLanes(stripes[stripe * width + i]);
      for (std::size_t lane = 0; lane < Wide::kLanes; ++lane) {
        groups[((stripe * Wide::kLanes + lane) & lastGroup) * width + i] += lanes[lane];
      }
    }
  }
}

}  // namespace

Ensemble::Ensemble(const Settings& settings)
    : Field(settings),
      paths_(settings.count("paths", 1, 0x1p31)),
      seed_{settings.count("seed", 0, 0x1p53),
            static_cast<std::uint32_t>(settings.count("series", 0, Seed::kSeries - 1))},
      longestInterval_(settings.number("dt", 1e-300, 1e300)),
      stepStrain_(settings.number("stepStrain", 1e-300, HUGE_VAL)),
      split_(settings.count("split", 1, 0x1p40)),
      stride_(settings.count("stride", 1, 4)),
      headStart_(settings.number("headStart", 0, 1e300)),
      groups_(settings.count("groups", 1, 8192)),
      atRest_(settings.numbers("atRest").begin(), settings.numbers("atRest").end()),
      lastOccupancy_(gatherLanes<Wide>(
          [&](std::size_t lane) { return (bundles() - 1) * Wide::kLanes + lane < paths_ ? 1.0 : 0.0; })) {
  require(std::has_single_bit(groups_) && groups_ <= paths_, "groups must be a power of two, at most paths");
  require(std::has_single_bit(stride_) && split_ % stride_ == 0,
          "the stride must be 1, 2 or 4, and divide split");
}

bool Ensemble::takeShare(std::size_t rank, std::size_t ranks) {
  require(rank < ranks && points() == 1, "only a rheometer can be shared, among the ranks that there are");
  const std::size_t unit = sharingUnit();
  if (unit == 0) return false;
  const std::size_t units = ceilDivide(bundles(), unit);
  firstBundle_ = std::min(bundles(), unit * ceilDivide(units * rank, ranks));
  endBundle_ = std::min(bundles(), unit * ceilDivide(units * (rank + 1), ranks));
  isLeader_ = rank == 0;
  return true;
}

void Ensemble::keepState(Archive& archive, const Job& /*job*/) {
  archive.keep(headStart_, hasMoved_, meanSums_, wordsUsed_, presentKappa_, presentStep_, presentWord_);
}

double Ensemble::takeHeadStart(const Job& job) {
  return job.numberOnce([&] { return std::exchange(headStart_, 0); });
}

const double* Ensemble::gradientOf(std::size_t member, const Drive& drive) const {
  static constexpr Gradient<double> kNoFlow = {};
  return member < points() ? &drive.kappa[member * kGradientSize] : kNoFlow.data();
}

Wide Ensemble::withoutPadding(const Wide& value, std::size_t bundle) const {
  return bundle + 1 < bundles() ? value : value * lastOccupancy_;
}

double Ensemble::gridStepsOf(const Drive& drive, double duration) const {
  double fastestRate = 1e-300;
  for (const double rate : drive.kappa) fastestRate = std::max(fastestRate, std::abs(rate));
  const double longest = std::min(longestInterval_, stepStrain_ / fastestRate);
  const double steps =
      static_cast<double>(split_) * std::max(1.0, std::ceil(duration / longest * (1 - 1e-12)));
  if (steps > std::min(drive.stepLimit * static_cast<double>(stride_), 1e14)) {
    throw Failure(Failure::Kind::tooCostly, "it takes too many time steps");
  }
  return steps;
}

double Ensemble::spanOf(const Drive& drive, double steps) const {
  const double gridSteps = gridStepsOf(drive, drive.duration);
  const double step = drive.duration / gridSteps * static_cast<double>(stride_);
  return step * std::min(steps, gridSteps / static_cast<double>(split_) / 2);
}

void Ensemble::setPresent(const Drive& drive, double gain, double dt, std::uint64_t word) {
  presentKappa_ = drive.kappa;
  for (double& entry : presentKappa_) entry *= gain;
  presentStep_ = dt;
  presentWord_ = word;
}

void Ensemble::integrate(const Drive& drive, Report& report, Job& job) {
  if (const double headStart = takeHeadStart(job); headStart > 0) {
    const double steps = gridStepsOf(drive, headStart);
    const double dt = headStart / steps;
    march({drive, dt, kHeadStartWord, 0, static_cast<std::uint64_t>(steps), stride_,
           isReleased(drive, dt, job)},
          HUGE_VAL, report, job);
  }
  const double gridSteps = gridStepsOf(drive, drive.duration);
  const double dt = drive.duration / gridSteps;
  const auto lastNode = static_cast<std::uint64_t>(gridSteps);
  // A dumbbell's draw holds two words, and no two drives share one.
  const auto firstWord = static_cast<std::uint64_t>(job.numberOnce([&] {
    return static_cast<double>(std::exchange(wordsUsed_, wordsUsed_ + 2 * ceilDivide(lastNode, 2)));
  }));

  // Asked before any output, since one at node 0 already replaces the earlier gradient.
  const bool startsDamped = isReleased(drive, dt, job);
  std::uint64_t node = 0;
  const auto marchTo = [&](std::uint64_t target) {
    const Leg leg = {drive, dt, firstWord, node, target, stride_, startsDamped && node == 0};
    march(leg, gridSteps, report, job);
    setPresent(drive, leg.gainAt(target), dt * static_cast<double>(stride_), firstWord + target);
    node = target;
  };

  if (drive.isAveraged) {
    observeMean(drive, gridSteps, marchTo, report, job);
  } else {
    observeEach(drive, gridSteps, marchTo, report, job);
  }
  marchTo(lastNode);
}

// Each time moves on to the end of its interval, which every split and stride of the grid shares.
void Ensemble::observeMean(const Drive& drive, double gridSteps, const MarchTo& marchTo, Report& report,
                           const Job& job) {
  const double intervals = gridSteps / static_cast<double>(split_);
  for (const double time : drive.times) {
    marchTo(static_cast<std::uint64_t>(std::ceil(time / drive.duration * intervals * (1 - 1e-12))) * split_);
    addToMean(job);
  }
  report.values = takeMean(drive.times.size(), job);
}

// The grid does not depend on the output times. Between its nodes the averages are interpolated
// linearly, which keeps weak order 2.
void Ensemble::observeEach(const Drive& drive, double gridSteps, const MarchTo& marchTo, Report& report,
                           const Job& job) {
  const auto lastNode = static_cast<std::uint64_t>(gridSteps);
  struct Snapshot {
    std::uint64_t node = 0;
    std::vector<double> values;
  };
  Snapshot previous;
  Snapshot latest;
  const auto snapshotAt = [&](std::uint64_t target) {
    if (!latest.values.empty() && latest.node >= target) return;
    marchTo(target);
    previous = std::exchange(latest, {target, averages(job)});
  };

  auto output = report.values.begin();
  for (const double time : drive.times) {
    constexpr double kRounding = 1e-12;
    const double position = time / drive.duration * gridSteps;
    const auto whole = static_cast<std::uint64_t>(position * (1 + kRounding));
    const std::uint64_t before = whole >= lastNode ? lastNode : whole / stride_ * stride_;
    const double past = position - static_cast<double>(before);
    snapshotAt(before);
    if (latest.node == before && past <= kRounding * position) {
      output = std::copy(latest.values.begin(), latest.values.end(), output);
      continue;
    }
    snapshotAt(std::min(before + stride_, lastNode));
    const double fraction = past / static_cast<double>(latest.node - before);
    const auto interpolate = [&](double from, double to) { return from + fraction * (to - from); };
    output = std::transform(previous.values.begin(), previous.values.end(), latest.values.begin(), output,
                            interpolate);
  }
}

// Whether stretched links have just lost what held them. The explicit half of a trapezoid would throw them
// far past their rest, and they would ring alike at any step. So the first step is backward Euler, which
// keeps the order (Rannacher, 1984).
bool Ensemble::isReleased(const Drive& drive, double gridStep, const Job& job) const {
  constexpr double kHarmlessStrain = 0.1;
  const double step = gridStep * static_cast<double>(stride_);
  const auto hasLostHold = [&] {
    if (!hasMoved_) return startsStretched();
    for (std::size_t i = 0; i < presentKappa_.size(); ++i) {
      const double lostRate =
          std::min(std::abs(presentKappa_[i]), std::abs(presentKappa_[i] - drive.kappa[i]));
      if (lostRate * step > kHarmlessStrain) return true;
    }
    return false;
  };
  return canStiffen() && job.numberOnce([&] { return hasLostHold() ? 1 : 0; }) > 0;
}

void Ensemble::marchOnce(Report& report, const Job& job, const std::function<void(Report&)>& work) {
  const Tape::Values counts = job.valuesOnce([&] {
    Report own;
    work(own);
    return Tape::Values{own.steps, own.rejectedMoves};
  });
  report.steps += counts.at(0);
  report.rejectedMoves += counts.at(1);
}

// The slices depend on the problem alone, so a run that pauses takes the very steps of one that does not.
void Ensemble::march(const Leg& leg, double gridSteps, Report& report, Job& job) {
  if (leg.first == leg.end) return;
  hasMoved_ = true;
  const auto sliceSteps =
      static_cast<std::uint64_t>(kSliceUnit * std::ceil(kSliceOperations / kSliceUnit / operationsPerStep()));
  for (Leg slice = leg; slice.first < leg.end; slice.first = slice.end, slice.isDamped = false) {
    slice.end = std::min(leg.end, slice.first + (slice.isDamped ? 1 : sliceSteps) * leg.stride);
    marchOnce(report, job, [&](Report& own) { marchTiles(slice, gridSteps, own, job); });
  }
}

void Ensemble::marchTiles(const Leg& leg, double gridSteps, Report& report, Job& job) {
  // A tile's members share the cost of the noise, and its bundles stay in cache from batch to batch.
  constexpr std::size_t kTileMembers = 16;
  const std::size_t memberTiles = ceilDivide(members(), kTileMembers);
  const std::size_t ownBundles = endBundle_ - firstBundle_;
  const std::size_t tileBundles =
      std::max(leastTileBundles(), std::min<std::size_t>(memberTiles * ownBundles / 64, 16));
  const std::size_t bundleTiles = ceilDivide(ownBundles, tileBundles);
  const std::size_t tiles = memberTiles * bundleTiles;

  std::atomic<std::uint64_t> rejected = 0;
  std::atomic<std::size_t> finished = 0;
  job.parallelFor(
      tiles, operationsPerStep() * static_cast<double>(leg.end - leg.first), [&](std::size_t task) {
        const std::size_t firstMember = task / bundleTiles * kTileMembers;
        const std::size_t first = firstBundle_ + task % bundleTiles * tileBundles;
        const Tile tile = {firstMember, std::min(firstMember + kTileMembers, members()), first,
                           std::min(first + tileBundles, endBundle_)};
        const double tileRejections = sumOfLanes(marchTile(leg, tile, job));
        if (tileRejections > 0) rejected += static_cast<std::uint64_t>(tileRejections);
        const double share = static_cast<double>(++finished) / static_cast<double>(tiles);
        job.setProgress(std::lerp(static_cast<double>(leg.first), static_cast<double>(leg.end), share) /
                        gridSteps);
      });
  report.rejectedMoves += static_cast<double>(rejected);
  if (isLeader_) report.steps += static_cast<double>(leg.end - leg.first) / static_cast<double>(leg.stride);
}

// Sums are taken over slabs of a fixed size and then added in order, whatever the number of threads.
void Ensemble::addToSums(std::vector<double>& totals, const Job& job) const {
  const std::size_t width = tensors() * kComponents;
  const std::size_t pieceSize = groups_ * width;
  const std::size_t stripes = ceilDivide(groups_, Wide::kLanes);
  const std::size_t rowsPerBundle = ceilDivide(rows(), paths_) * Wide::kLanes;
  const std::size_t slabBundles = std::max({ceilDivide(49152, rowsPerBundle), bundles() / 256, stripes});
  const std::size_t slabs = ceilDivide(bundles(), slabBundles);
  const std::size_t pieces = members() * slabs;
  const std::size_t piecesPerTask = ceilDivide(slabBundles, bundles());
  totals.resize(members() * pieceSize);
  std::vector<double> partialSums(slabs > 1 ? pieces * pieceSize : 0);
  const std::span<double> target = slabs > 1 ? partialSums : totals;
  job.parallelFor(ceilDivide(pieces, piecesPerTask), operationsPerStep() / 2, [&](std::size_t task) {
    AlignedVector<Wide> sums(stripes * width);
    for (std::size_t piece = task * piecesPerTask; piece < std::min(pieces, (task + 1) * piecesPerTask);
         ++piece) {
      const std::size_t member = piece / slabs;
      Instant instant = {{}, presentStep_, presentWord_};
      if (member * kGradientSize < presentKappa_.size()) {
        std::copy_n(&presentKappa_[member * kGradientSize], kGradientSize, instant.kappa.begin());
      }
      const std::size_t first = std::max(firstBundle_, piece % slabs * slabBundles);
      const std::size_t end = std::min(endBundle_, (piece % slabs + 1) * slabBundles);
      if (first >= end) continue;
      std::fill(sums.begin(), sums.end(), Wide(0.0));
      for (std::size_t bundle = first; bundle < end; ++bundle) {
        job.checkpoint();
        accumulate(member, bundle, instant, std::span(sums).subspan((bundle & (stripes - 1)) * width, width));
      }
      addLanesToGroups(sums, target.subspan(piece * pieceSize, pieceSize), width);
    }
  });
  for (std::size_t piece = 0; piece < partialSums.size() / pieceSize; ++piece) {
    for (std::size_t i = 0; i < pieceSize; ++i)
      totals[piece / slabs * pieceSize + i] += partialSums[piece * pieceSize + i];
  }
}

std::vector<double> Ensemble::averages(const Job& job) const {
  return job.valuesOnce([&] {
    std::vector<double> totals;
    addToSums(totals, job);
    return averagesOf(totals, 1);
  });
}

void Ensemble::addToMean(const Job& job) {
  job.once([&] { addToSums(meanSums_, job); });
}

std::vector<double> Ensemble::takeMean(std::size_t observations, const Job& job) {
  return job.valuesOnce([&] { return averagesOf(std::exchange(meanSums_, {}), observations); });
}

// A point at rest has the very sums of the twin, and so gives exactly the values at rest.
std::vector<double> Ensemble::averagesOf(const std::vector<double>& totals, std::size_t observations) const {
  const std::size_t width = tensors() * kComponents;
  require(atRest_.empty() || atRest_.size() == width, "atRest must be empty, or hold one observation");
  std::vector<double> values(valuesPerTime());
  for (std::size_t point = 0; point < points(); ++point) {
    for (std::size_t group = 0; group < groups_; ++group) {
      const double share = 1 / static_cast<double>(observations * ceilDivide(paths_ - group, groups_));
      double* first = &values[slot(0, group, point, 0)];
      const double* own = &totals[(point * groups_ + group) * width];
      const double* twin = &totals[((members() - 1) * groups_ + group) * width];
      for (std::size_t i = 0; i < width; ++i) {
        const bool hasControl = !atRest_.empty() && !std::isnan(atRest_[i]);
        first[i / kComponents * points() * kComponents + i % kComponents] =
            hasControl ? (isLeader_ ? atRest_[i] : 0) + (own[i] - twin[i]) * share : own[i] * share;
      }
    }
  }
  return values;
}

}  // namespace rheokin
