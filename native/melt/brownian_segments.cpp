#include "melt/brownian_segments.hpp"

#include <numbers>

#include "core/large_buffer.hpp"
#include "melt/segment_ensemble.hpp"

namespace rheokin {
namespace {

struct SegmentBundle {
  Connector<3> direction;
  Wide depth;  // x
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
    job.parallelFor(bundles(), 5 * operationsPerStep(), [&](std::size_t bundle) {
      const auto [x, y, z, unused] = drawNormals(seed(), bundle, 0, Stream::initialDirection);
      const SegmentBundle start = {unitVector<3>({x + 1e-12, y, z}),
                                   0.5 * drawUniforms(seed(), bundle, 0, Stream::initialLength)[0]};
      for (std::size_t member = 0; member < members(); ++member) state_[placeOf(member, bundle)] = start;
    });
  }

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
    std::array<Draw, kMostStride> draws;
    for (std::size_t bundle = tile.firstBundle; bundle < tile.endBundle; ++bundle) {
      const std::size_t share = bundle % kSharingBundles;
      for (std::uint64_t i = 0; i < leg.stride; ++i) {
        const std::uint64_t word = leg.firstWord + leg.first + i;
        draws[i].normals = drawNormals(seed(), bundle, word, Stream::increments);
        if (share == 0) draws[i].lucks = drawExponentials(seed(), bundle, word, Stream::acceptance);
      }
      for (std::size_t member = tile.firstMember; member < tile.endMember; ++member) {
        const Plan& plan = planOf(groups.fieldOf(member, bundle));
        SegmentBundle& own = state_[placeOf(member, bundle)];
        if (law()) own = retracted(member, bundle, donors, plan);
        takeStep(own, plan, std::span(draws).first(leg.stride), share, leg.dt);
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
  // A lost path copies the one that is `shift` bundles on in a ring.
  struct Donors {
    std::size_t shift;
    std::size_t ring;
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
  RHEOKIN_INLINE void takeStep(SegmentBundle& segments, const Plan& plan, std::span<const Draw> draws,
                               std::size_t whichLuck, double dt) const {
    Connector<3> u = segments.direction;
    Connector<3> noise = zeros<3>();
    Wide share = 1.0;
    const Wide growth = isSingleMode_ ? Wide(dt) : larger(-dt * plan.retraction, 0.0);
    const double sharpness = std::numbers::pi * std::numbers::pi / dt;
    for (const auto& [normals, lucks] : draws) {
      const Wide luck = lucks[whichLuck] - growth;
      const Wide from = whereLess(luck, 0.0, 0.0, segments.depth);
      const Wide to = from + std::sqrt(2 * dt) * std::numbers::inv_pi * normals[3];
      const Wide margin = isSingleMode_ ? luck : sharpness * larger(from, 0.0) * to - magnitude(luck);
      segments.depth = magnitude(smaller(magnitude(to), 1.0 - magnitude(to)));
      share = whereLess(margin, 0.0, 0.5, share);
      for (std::size_t i = 0; i < 3; ++i) {
        u[i] = whereLess(margin, 0.0, normals[i] + 1e-20, u[i]);
        noise[i] += plan.noise * normals[i];
      }
    }
    Connector<3> moved;
    for (std::size_t i = 0; i < 3; ++i)
      moved[i] = u[i] + share * plan.turnOf(u, i) + whereLess(share, 1.0, 0.0, noise[i]);
    segments.direction = unitVector(moved);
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
  [[nodiscard]] RHEOKIN_INLINE SegmentBundle retracted(std::size_t member, std::size_t bundle,
                                                       const Donors& donors, const Plan& plan) const {
    const auto moved = [&](const Wide& depth) { return 0.5 - plan.spread * (0.5 - depth); };
    SegmentBundle own = before_[placeOf(member, bundle)];
    own.depth = moved(own.depth);
    if (!isAtMost(0.0, own.depth)) {
      const SegmentBundle& donor =
          before_[placeOf(member, std::min((bundle + donors.shift) % donors.ring, bundles() - 1))];
      for (std::size_t i = 0; i < 3; ++i)
        own.direction[i] = whereLess(own.depth, 0.0, donor.direction[i], own.direction[i]);
      own.depth = whereLess(own.depth, 0.0, moved(donor.depth), own.depth);
    }
    return own;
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
