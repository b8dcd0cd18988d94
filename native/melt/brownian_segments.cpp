#include "melt/brownian_segments.hpp"

#include <numbers>

#include "core/large_buffer.hpp"
#include "melt/segment_ensemble.hpp"

namespace rheokin {
namespace {

// Its direction u, and its depth x.
struct Segment {
  Directions u;
  Vector depth;
};

struct SegmentBundle {
  Connector<3> direction;
  Wide depth;

  [[nodiscard]] RHEOKIN_INLINE Segment at(std::size_t part) const {
    return {partOf(direction, part), depth.part[part]};
  }
};

// Row path × 4 + i of the state is component i of that direction, or for i = 3 the depth.
class BrownianSegments : public SegmentEnsemble {
 public:
  explicit BrownianSegments(const Settings& settings)
      : SegmentEnsemble(settings), isSingleMode_(settings.flag("singleMode")) {
    require(settings.number("stride", 1, HUGE_VAL) <= kMostStride, "the stride is too long");
  }

  [[nodiscard]] std::size_t rows() const override { return 4 * paths(); }

  [[nodiscard]] Shipping shipping() const override {
    require(!law(),
            "the Brownian paths of a melt that retracts differ from point to point, so no plane flow can "
            "carry them. Use method adaptive-fields or spectral");
    return {bundles() * Wide::kParts, 3};
  }

  void pack(std::size_t shipment, Vector* cargo) const override {
    packDirections<3>(shipment, points(), cargo, [&](std::size_t point, std::size_t bundle) -> Connector<3>& {
      return state_[placeOf(point, bundle)].direction;
    });
  }

  void unpack(std::size_t shipment, const Vector* cargo) override {
    unpackDirections<3>(shipment, points(), cargo,
                        [&](std::size_t point, std::size_t bundle) -> Connector<3>& {
                          return state_[placeOf(point, bundle)].direction;
                        });
  }

 protected:
  void prepare(Job& job) override {
    state_ = LargeBuffer<SegmentBundle>(members() * bundles());
    if (law()) before_ = LargeBuffer<SegmentBundle>(members() * bundles());
    SegmentEnsemble::prepare(job);
    job.parallelFor(endBundle() - firstBundle(), 5 * operationsPerStep(), [&](std::size_t task) {
      const std::size_t bundle = firstBundle() + task;
      const auto [x, y, z, unused] = drawNormals(seed(), bundle, 0, Stream::initialDirection);
      const SegmentBundle start = {unitVector<3>({x + 1e-12, y, z}),
                                   0.5 * drawUniforms(seed(), bundle, 0, Stream::initialLength)[0]};
      for (std::size_t member = 0; member < members(); ++member) state_[placeOf(member, bundle)] = start;
    });
  }

  void keepState(Archive& archive, const Job& job) override {
    SegmentEnsemble::keepState(archive, job);
    keepBundles(archive, state_.data());
    archive.keep(tileSquares_);
  }

  [[nodiscard]] std::size_t sharingUnit() const override { return law() ? 0 : kSharingBundles; }

  // The stretch needs all paths after each step.
  void marchTiles(const Leg& leg, double gridSteps, Report& report, Job& job) override {
    if (law() && tileSquares_.empty()) sumAllTiles(job);
    for (Leg step = leg; step.first < leg.end; step.first += leg.stride) {
      step.end = step.first + leg.stride;
      planStep(step, job);
      if (law()) std::swap(state_, before_);
      Ensemble::marchTiles(step, gridSteps, report, job);
    }
  }

  [[nodiscard]] std::size_t leastTileBundles() const override { return kTileBundles; }

  Wide marchTile(const Leg& leg, const Tile& tile, const Job& job) override {
    job.checkpoint();
    const GroupLayout groups = layout();
    const Donors donors = donorsAt(leg.firstWord + leg.first);
    const Rates rates = {leg.dt, std::sqrt(2 * leg.dt) / std::numbers::pi};
    std::array<Draw, kMostStride> draws;
    for (std::size_t bundle = tile.firstBundle; bundle < tile.endBundle; ++bundle) {
      const std::size_t share = bundle % kSharingBundles;
      const std::size_t donorBundle = std::min(donors.of(bundle), bundles() - 1);
      for (std::uint64_t i = 0; i < leg.stride; ++i) {
        const std::uint64_t word = leg.firstWord + leg.first + i;
        // Built in place, since copying them would take a twentieth of the time.
        new (&draws[i].normals) auto(drawNormals(seed(), bundle, word, Stream::increments));
        if (share == 0)
          new (&draws[i].lucks) auto(drawExponentials(seed(), bundle, word, Stream::acceptance));
      }
      for (std::size_t member = tile.firstMember; member < tile.endMember; ++member) {
        const Plan& plan = planOf(groups.fieldOf(member, bundle));
        SegmentBundle& own = state_[placeOf(member, bundle)];
        const SegmentBundle& from = law() ? before_[placeOf(member, bundle)] : own;
        const SegmentBundle& donor = law() ? before_[placeOf(member, donorBundle)] : own;
        for (std::size_t part = 0; part < Wide::kParts; ++part) {
          Segment segment = from.at(part);
          if (law()) retract(segment, donor, part, plan.spread.part[part]);
          takeStep(segment, plan, std::span(draws).first(leg.stride), {share, part}, rates);
          setPart(own.direction, part, segment.u);
          own.depth.part[part] = segment.depth;
        }
        own.direction = unitVector(own.direction);
      }
    }
    for (std::size_t member = tile.firstMember; law() && member < tile.endMember; ++member)
      sumTile(member, tile.firstBundle / kTileBundles);
    return 0.0;
  }

  [[nodiscard]] Symmetric<Wide> squareOf(std::size_t member, std::size_t bundle) const override {
    Symmetric<Wide> square = zeros<kComponents>();
    addSquare(square, 1.0, state_[placeOf(member, bundle)].direction);
    return square;
  }

  [[nodiscard]] Symmetric<Wide> squaresOver(std::size_t member, std::size_t first,
                                            std::size_t end) const override {
    Symmetric<Wide> squares = zeros<kComponents>();
    for (std::size_t tile = first / kTileBundles; tile * kTileBundles < end; ++tile)
      squares =
          combination(1.0, squares, 1.0, tileSquares_[layout().fieldOf(member, first) * tiles() + tile]);
    return squares;
  }

  double& unknown(std::size_t row, std::size_t point) override {
    tileSquares_.clear();
    SegmentBundle& own = state_[placeOf(point, row / 4 / Wide::kLanes)];
    return (row % 4 < 3 ? own.direction[row % 4] : own.depth).lane(row / 4 % Wide::kLanes);
  }

 private:
  static constexpr std::size_t kMostStride = 4;
  static constexpr std::size_t kTileBundles = 64;
  static constexpr std::size_t kSharingBundles = 4;

  // For one step of the grid. Three of the normal numbers are for the direction, and one for the depth.
  // The lucks are exponential numbers, one for each of the bundles that share them.
  struct Draw {
    std::array<Wide, 4> normals;
    std::array<Wide, kSharingBundles> lucks;
  };
  // Where a vector of paths finds its numbers in a Draw.
  struct DrawPlace {
    std::size_t luck;
    std::size_t part;
  };
  // Of one step of the grid.
  struct Rates {
    double dt;
    double deviation;  // of the depth
  };
  // A lost path copies the one that is `shift` bundles on in a ring.
  struct Donors {
    std::size_t shift;
    std::size_t ring;

    [[nodiscard]] std::size_t of(std::size_t bundle) const {
      return bundle + shift < ring ? bundle + shift : (bundle + shift) % ring;
    }
  };

  [[nodiscard]] std::size_t tiles() const { return ceilDivide(bundles(), kTileBundles); }
  [[nodiscard]] std::size_t placeOf(std::size_t member, std::size_t bundle) const {
    return member * bundles() + bundle;
  }

  // Each tile is summed for the stretch while it is still in cache.
  void sumTile(std::size_t member, std::size_t tile) {
    const GroupLayout groups = layout();
    const std::size_t end = std::min(bundles(), (tile + 1) * kTileBundles);
    for (std::size_t stripe = 0; stripe < groups.stripes(); ++stripe) {
      Symmetric<Wide>& squares = tileSquares_[groups.fieldOf(member, stripe) * tiles() + tile];
      for (std::size_t part = 0; part < Wide::kParts; ++part) {
        Symmetric<Vector> sum;
        sum.fill(Vector(0.0));
        for (std::size_t bundle = tile * kTileBundles + stripe; bundle < end; bundle += groups.stripes()) {
          const Connector<3>& u = state_[placeOf(member, bundle)].direction;
          const Vector present =
              bundle + 1 < bundles() ? Vector(1.0) : withoutPadding(1.0, bundle).part[part];
#pragma GCC unroll 6
          for (std::size_t i = 0; i < kComponents; ++i)
            sum[i] += present * u[kRowOf[i]].part[part] * u[kColumnOf[i]].part[part];
        }
        for (std::size_t i = 0; i < kComponents; ++i) squares[i].part[part] = sum[i];
      }
    }
  }

  void sumAllTiles(const Job& job) {
    tileSquares_.resize(layout().fields() * tiles());
    job.parallelFor(members() * tiles(), operationsPerStep() / 8,
                    [&](std::size_t task) { sumTile(task / tiles(), task % tiles()); });
  }

  // A Brownian bridge between two depths touched the end unobserved with the chance exp(-pi² x0 x1 / dt).
  // Without that the error would be of order sqrt(dt). A compressed chain also grows, and the share
  // 1 - exp(r dt) of its paths start anew in the gaps. An exponential number has no memory, so one decides
  // both. Rebirths have no error of the step, so they are decided on the grid whatever the stride. A newborn
  // segment has on average half of the step left.
  RHEOKIN_INLINE void takeStep(Segment& segment, const Plan& plan, std::span<const Draw> draws,
                               const DrawPlace& place, const Rates& rates) const {
    const Vector zero(0.0);
    auto& [u, depth] = segment;
    Directions noise = {zero, zero, zero};
    Vector::batch_bool_type isNewborn(false);
    const Vector growth =
        isSingleMode_ ? Vector(rates.dt) : larger(-rates.dt * plan.retraction.part[place.part], zero);
    for (const auto& [normals, lucks] : draws) {
      const Vector luck = lucks[place.luck].part[place.part] - growth;
      const Vector from = xsimd::select(luck < zero, zero, larger(depth, zero));
      const Vector to = from + rates.deviation * normals[3].part[place.part];
      const double halfVariance = rates.deviation * rates.deviation / 2;
      const auto isReborn = isSingleMode_ ? luck < zero : from * to < halfVariance * magnitude(luck);
      depth = magnitude(smaller(magnitude(to), 1.0 - magnitude(to)));
      isNewborn = isNewborn | isReborn;
      for (std::size_t i = 0; i < 3; ++i) {
        u[i] = xsimd::select(isReborn, normals[i].part[place.part] + 1e-20, u[i]);
        noise[i] += normals[i].part[place.part];
      }
    }
    const Vector share = xsimd::select(isNewborn, Vector(0.5), Vector(1.0));
    const Vector amplitude = xsimd::select(isNewborn, zero, plan.noise.part[place.part]);
    u = plan.stepped(u, share, amplitude, noise);
  }

  // The shift changes with each step, since a path and its copy are alike.
  [[nodiscard]] Donors donorsAt(std::uint64_t word) const {
    const std::size_t stripes = layout().stripes();
    const std::size_t rounds = std::max<std::size_t>(bundles() / stripes, 1);
    const auto others = static_cast<double>(std::max<std::size_t>(rounds, 2) - 1);
    const double chance = splitLanes(drawUniforms(seed(), 0, word, Stream::trialStep)[0])[0];
    return {stripes * (1 + static_cast<std::size_t>(chance * others)), rounds * stripes};
  }

  // Retraction pushes paths past the ends, and copies of others take their place.
  RHEOKIN_INLINE static void retract(Segment& own, const SegmentBundle& donors, std::size_t part,
                                     const Vector& spread) {
    const auto moved = [&](const Vector& depth) { return 0.5 - spread * (0.5 - depth); };
    own.depth = moved(own.depth);
    const auto isLost = own.depth < Vector(0.0);
    if (xsimd::none(isLost)) return;
    const Segment donor = donors.at(part);
    for (std::size_t i = 0; i < 3; ++i) own.u[i] = xsimd::select(isLost, donor.u[i], own.u[i]);
    own.depth = xsimd::select(isLost, moved(donor.depth), own.depth);
  }

  bool isSingleMode_;
  LargeBuffer<SegmentBundle> state_;            // members × bundles
  LargeBuffer<SegmentBundle> before_;           // the same a step earlier, from which lost paths copy
  AlignedVector<Symmetric<Wide>> tileSquares_;  // fields × tiles, or empty if they are out of date
};

}  // namespace

std::unique_ptr<Ensemble> makeBrownianSegments(const Settings& settings) {
  return std::make_unique<BrownianSegments>(settings);
}

}  // namespace rheokin
