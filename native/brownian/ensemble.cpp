#include "brownian/ensemble.hpp"

#include <atomic>
#include <numeric>
#include <utility>

namespace rheokin {
namespace {

// The lanes of the stripes, in turn, belong to the groups in turn.
void addLanesToGroups(std::span<const Observation<Wide>> stripes, std::span<Observation<double>> groups) {
  for (std::size_t stripe = 0; stripe < stripes.size(); ++stripe) {
    for (std::size_t i = 0; i < kObservables; ++i) {
      if (groups.size() == 1) {
        const auto& parts = stripes[stripe][i].part;
        groups[0][i] += xsimd::hadd(std::accumulate(parts.begin(), parts.end(), Vector(0.0)));
        continue;
      }
      const auto lanes = splitLanes(stripes[stripe][i]);
      for (std::size_t lane = 0; lane < Wide::kLanes; ++lane) {
        groups[(stripe * Wide::kLanes + lane) & (groups.size() - 1)][i] += lanes[lane];
      }
    }
  }
}

}  // namespace

Ensemble::Ensemble(const Settings& settings)
    : Field(settings),
      paths_(settings.count("paths", 1, 0x1p31)),
      seed_(settings.count("seed", 0, 0x1p53)),
      longestStep_(settings.number("dt", 1e-300, 1e300)),
      stepStrain_(settings.number("stepStrain", 1e-300, HUGE_VAL)),
      hasEvenSteps_(settings.flag("evenSteps")),
      stride_(settings.count("stride", 1, 2)),
      groups_(settings.count("groups", 1, 256)),
      hasTwin_(settings.flag("controlVariate")) {
  require(std::has_single_bit(groups_) && groups_ <= paths_, "groups must be a power of two, at most paths");
  require(stride_ == 1 || hasEvenSteps_, "a stride of 2 needs evenSteps");
}

Wide Ensemble::occupancy(std::size_t bundle) const {
  const std::size_t first = bundle * Wide::kLanes;
  return gatherLanes<Wide>([&](std::size_t lane) { return first + lane < paths_ ? 1.0 : 0.0; });
}

// The grid does not depend on the output times. Between its nodes the averages are interpolated
// linearly, which keeps weak order 2.
void Ensemble::integrate(const Drive& drive, Report& report, Job& job) {
  double fastestRate = 1e-300;
  for (const double rate : drive.kappa) fastestRate = std::max(fastestRate, std::abs(rate));
  const double longestStep = std::min(longestStep_, stepStrain_ / fastestRate);
  const double multiple = hasEvenSteps_ ? 2 : 1;
  const double gridSteps =
      multiple * std::max(1.0, std::ceil(drive.duration / longestStep / multiple * (1 - 1e-12)));
  if (gridSteps > std::min(drive.stepLimit, 1e15)) {
    throw Failure(Failure::Kind::tooCostly, "it takes too many time steps");
  }
  const double dt = drive.duration / gridSteps;
  const auto lastNode = static_cast<std::uint64_t>(gridSteps);

  std::uint64_t node = 0;
  const auto marchTo = [&](std::uint64_t target) {
    report.rejectedMoves += march({drive, dt, drawsUsed_, node, target, stride_}, gridSteps, job);
    node = target;
  };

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
  marchTo(lastNode);
  drawsUsed_ += ceilDivide(lastNode, 2);
  report.steps = gridSteps;
}

double Ensemble::march(const Leg& leg, double gridSteps, Job& job) {
  if (leg.first == leg.end) return 0;
  // A tile's members share the cost of the noise, and its bundles stay in cache from batch to batch.
  constexpr std::size_t kTileMembers = 16;
  const std::size_t memberTiles = ceilDivide(members(), kTileMembers);
  const std::size_t tileBundles = std::clamp<std::size_t>(memberTiles * bundles() / 64, 1, 16);
  const std::size_t bundleTiles = ceilDivide(bundles(), tileBundles);
  const std::size_t tiles = memberTiles * bundleTiles;

  std::atomic<std::uint64_t> rejected = 0;
  std::atomic<std::size_t> finished = 0;
  job.parallelFor(
      tiles, operationsPerStep() * static_cast<double>(leg.end - leg.first), [&](std::size_t task) {
        const std::size_t firstMember = task / bundleTiles * kTileMembers;
        const std::size_t firstBundle = task % bundleTiles * tileBundles;
        const Tile tile = {firstMember, std::min(firstMember + kTileMembers, members()), firstBundle,
                           std::min(firstBundle + tileBundles, bundles())};
        const double tileRejections = marchTile(leg, tile, job);
        if (tileRejections > 0) rejected += static_cast<std::uint64_t>(tileRejections);
        const double share = static_cast<double>(++finished) / static_cast<double>(tiles);
        job.setProgress(std::lerp(static_cast<double>(leg.first), static_cast<double>(leg.end), share) /
                        gridSteps);
      });
  return static_cast<double>(rejected);
}

// Sums are taken over slabs of a fixed size and then added in order, whatever the number of threads.
std::vector<double> Ensemble::averages(const Job& job) const {
  const std::size_t stripes = ceilDivide(groups_, Wide::kLanes);
  const std::size_t slabBundles = std::max<std::size_t>(16384 / Wide::kLanes, bundles() / 256);
  const std::size_t slabs = ceilDivide(bundles(), slabBundles);
  std::vector<Observation<double>> partialSums(points() * slabs * groups_);
  const std::size_t pieces = points() * slabs;
  const std::size_t piecesPerTask = ceilDivide(slabBundles, bundles());
  job.parallelFor(ceilDivide(pieces, piecesPerTask), operationsPerStep() / 2, [&](std::size_t task) {
    AlignedVector<Observation<Wide>> sums(stripes);
    for (std::size_t piece = task * piecesPerTask; piece < std::min(pieces, (task + 1) * piecesPerTask);
         ++piece) {
      for (Observation<Wide>& stripe : sums) stripe.fill(0.0);
      const std::size_t first = piece % slabs * slabBundles;
      for (std::size_t bundle = first; bundle < std::min(first + slabBundles, bundles()); ++bundle) {
        accumulate(piece / slabs, bundle, sums[bundle & (stripes - 1)]);
      }
      addLanesToGroups(sums, std::span(partialSums).subspan(piece * groups_, groups_));
    }
  });

  const Observation<double> offset = hasTwin_ ? observationAtRest() : Observation<double>{};
  std::vector<double> values(groups_ * points() * kObservables);
  for (std::size_t point = 0; point < points(); ++point) {
    for (std::size_t group = 0; group < groups_; ++group) {
      const auto groupSize = static_cast<double>(ceilDivide(paths_ - group, groups_));
      Observation<double> sum{};
      for (std::size_t slab = 0; slab < slabs; ++slab) {
        const Observation<double>& partial = partialSums[(point * slabs + slab) * groups_ + group];
        for (std::size_t i = 0; i < kObservables; ++i) sum[i] += partial[i];
      }
      for (std::size_t i = 0; i < kObservables; ++i)
        values[slot(0, group, point, i)] = offset[i] + sum[i] / groupSize;
    }
  }
  return values;
}

}  // namespace rheokin
