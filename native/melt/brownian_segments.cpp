#include "melt/brownian_segments.hpp"

#include <numbers>
#include <optional>

#include "brownian/group_sums.hpp"
#include "brownian/rod_steps.hpp"
#include "core/large_buffer.hpp"
#include "melt/ottinger_law.hpp"

namespace rheokin {
namespace {

struct SegmentBundle {
  Connector<3> direction;
  Wide depth;  // x
};

// Row path × 4 + i of the state is component i of that direction, or for i = 3 the depth.
class BrownianSegments : public Ensemble {
 public:
  explicit BrownianSegments(const Settings& settings)
      : Ensemble(settings), isSingleMode_(settings.flag("singleMode")) {
    require(dim() == 3, "a melt has three dimensions");
    require(settings.number("stride", 1, HUGE_VAL) <= kMostStride, "the stride is too long");
    if (settings.flag("retracts")) law_.emplace(settings);
  }

  [[nodiscard]] std::size_t rows() const override { return 4 * paths(); }

  [[nodiscard]] Shipping shipping() const override {
    require(!law_,
            "the Brownian paths of a melt that retracts differ from point to point, so no plane flow can "
            "carry them");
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
    if (law_) before_ = LargeBuffer<SegmentBundle>(members() * bundles());
    stretches_.resize(layout().fields());
    plans_.resize(layout().fields());
    job.parallelFor(bundles(), 5 * operationsPerStep(), [&](std::size_t bundle) {
      const auto [x, y, z, unused] = drawNormals(seed(), bundle, 0, Stream::initialDirection);
      const SegmentBundle start = {unitVector<3>({x + 1e-12, y, z}),
                                   0.5 * drawUniforms(seed(), bundle, 0, Stream::initialLength)[0]};
      for (std::size_t member = 0; member < members(); ++member) state_[placeOf(member, bundle)] = start;
    });
  }

  // The stretch needs all paths after each step.
  void marchTiles(const Leg& leg, double gridSteps, Report& report, Job& job) override {
    for (Leg step = leg; step.first < leg.end; step.first += leg.stride) {
      step.end = step.first + leg.stride;
      planStep(step, job);
      if (law_) std::swap(state_, before_);
      Ensemble::marchTiles(step, gridSteps, report, job);
    }
  }

  [[nodiscard]] std::size_t leastTileBundles() const override { return 64; }

  Wide marchTile(const Leg& leg, const Tile& tile, const Job& job) override {
    job.checkpoint();
    const GroupLayout groups = layout();
    const std::size_t donorShift = law_ ? donorShiftAt(leg.firstWord + leg.first) : 0;
    std::array<Draw, kMostStride> draws;
    for (std::size_t bundle = tile.firstBundle; bundle < tile.endBundle; ++bundle) {
      for (std::uint64_t i = 0; i < leg.stride; ++i) {
        const std::uint64_t word = leg.firstWord + leg.first + i;
        draws[i] = {drawNormals(seed(), bundle, word, Stream::increments),
                    drawUniforms(seed(), bundle, word, Stream::acceptance)};
      }
      for (std::size_t member = tile.firstMember; member < tile.endMember; ++member) {
        const Plan& plan = plans_[groups.fieldOf(member, bundle)];
        SegmentBundle& own = state_[placeOf(member, bundle)];
        if (law_) own = retracted(member, bundle, donorShift, plan, draws[0].chances[1]);
        takeStep(own, plan, std::span(draws).first(leg.stride), leg.dt);
      }
    }
    return 0.0;
  }

  void accumulate(std::size_t member, std::size_t bundle, const Instant& /*instant*/,
                  std::span<Wide> sums) const override {
    Symmetric<Wide> square = zeros<kComponents>();
    addSquare(square, 1.0, state_[placeOf(member, bundle)].direction);
    const Wide factor = 5.0 + 5.0 * stretches_[layout().fieldOf(member, bundle)].tension;
    for (std::size_t i = 0; i < kComponents; ++i) {
      sums[i] += withoutPadding(factor * square[i] - (i < 3 ? 5.0 / 3 : 0.0), bundle);
      sums[kComponents + i] += withoutPadding(square[i], bundle);
    }
  }

  double& unknown(std::size_t row, std::size_t point) override {
    SegmentBundle& own = state_[placeOf(point, row / 4 / Wide::kLanes)];
    return (row % 4 < 3 ? own.direction[row % 4] : own.depth).lane(row / 4 % Wide::kLanes);
  }

 private:
  static constexpr std::size_t kMostStride = 4;

  // For one step of the grid. Three of the normal numbers are for the direction, and one for the depth.
  struct Draw {
    std::array<Wide, 4> normals;
    std::array<Wide, 2> chances;
  };
  // One step of a field's groups.
  struct Plan {
    Gradient<double> turn;  // exp(kappa dt) - I, to second order
    Wide noise = 0.0;       // of the direction in one step of the grid
    Wide spread = 1.0;      // of the distances from the chain's middle, by retraction
  };
  // What a field's groups remember of their stretch.
  struct Stretch {
    Wide tension = 0.0;
    Symmetric<Wide> orientation = zeros<kComponents>();  // a step ago
    double step = HUGE_VAL;
  };

  [[nodiscard]] GroupLayout layout() const { return {members(), bundles(), replicas()}; }
  [[nodiscard]] std::size_t placeOf(std::size_t member, std::size_t bundle) const {
    return member * bundles() + bundle;
  }

  // The chance that a Brownian bridge between two depths touched the end unobserved. Without it the error
  // would be of order sqrt(dt). A depth that is not above 0 has touched it for certain.
  RHEOKIN_INLINE static Wide chanceOfEnd(const Wide& from, const Wide& to, double dt) {
    const Wide exponent = -std::numbers::pi * std::numbers::pi / dt * larger(from, 0.0) * larger(to, 0.0);
    return Wide::byPart([](const Vector& x) { return xsimd::exp(larger(x, Vector(-50.0))); }, exponent);
  }

  // Rebirths have no error of the step, so they are decided on the grid whatever the stride. A newborn
  // segment has on average half of the step left.
  RHEOKIN_INLINE void takeStep(SegmentBundle& segments, const Plan& plan, std::span<const Draw> draws,
                               double dt) const {
    Connector<3> u = segments.direction;
    Connector<3> noise = zeros<3>();
    Wide share = 1.0;
    for (const auto& [normals, chances] : draws) {
      const Wide depth = segments.depth + std::sqrt(2 * dt) * std::numbers::inv_pi * normals[3];
      const Wide risk = isSingleMode_ ? Wide(-std::expm1(-dt)) : chanceOfEnd(segments.depth, depth, dt);
      segments.depth = magnitude(smaller(magnitude(depth), 1.0 - magnitude(depth)));
      share = whereLess(chances[0], risk, 0.5, share);
      for (std::size_t i = 0; i < 3; ++i) {
        u[i] = whereLess(chances[0], risk, normals[i] + 1e-20, u[i]);
        noise[i] += plan.noise * normals[i];
      }
    }
    Connector<3> moved;
    for (std::size_t i = 0; i < 3; ++i) {
      const Wide turn = plan.turn[3 * i] * u[0] + plan.turn[3 * i + 1] * u[1] + plan.turn[3 * i + 2] * u[2];
      moved[i] = u[i] + share * turn + whereLess(share, 1.0, 0.0, noise[i]);
    }
    segments.direction = unitVector(moved);
  }

  // How many bundles on a lost path finds the one that it copies. It changes with each step, since a path and
  // its copy are alike.
  [[nodiscard]] std::size_t donorShiftAt(std::uint64_t word) const {
    const std::size_t stripes = layout().stripes();
    const std::size_t others = std::max<std::size_t>(bundles() / stripes, 2) - 1;
    const double chance = splitLanes(drawUniforms(seed(), 0, word, Stream::trialStep)[0])[0];
    return stripes * (1 + static_cast<std::size_t>(chance * static_cast<double>(others)));
  }

  // Retraction pushes paths past the ends, and copies of others take their place. A compressed chain grows
  // instead, and a share of the paths start anew in the gaps. Such a path has the depth 0 here, to be reborn.
  [[nodiscard]] RHEOKIN_INLINE SegmentBundle retracted(std::size_t member, std::size_t bundle,
                                                       std::size_t donorShift, const Plan& plan,
                                                       const Wide& chance) const {
    const auto moved = [&](const Wide& depth) { return 0.5 - plan.spread * (0.5 - depth); };
    SegmentBundle own = before_[placeOf(member, bundle)];
    own.depth = moved(own.depth);
    if (!isAtMost(0.0, own.depth)) {
      const std::size_t stripes = layout().stripes();
      const std::size_t ring = std::max(bundles() / stripes * stripes, stripes);
      const SegmentBundle& donor =
          before_[placeOf(member, std::min((bundle + donorShift) % ring, bundles() - 1))];
      for (std::size_t i = 0; i < 3; ++i)
        own.direction[i] = whereLess(own.depth, 0.0, donor.direction[i], own.direction[i]);
      own.depth = whereLess(own.depth, 0.0, moved(donor.depth), own.depth);
    }
    own.depth = whereLess(plan.spread, chance, 0.0, own.depth);
    return own;
  }

  [[nodiscard]] Gradient<double> gradientAt(const Leg& leg, std::size_t member) const {
    Gradient<double> kappa;
    const double gain = (leg.gainAt(leg.first) + leg.gainAt(leg.end)) / 2;
    for (std::size_t i = 0; i < kGradientSize; ++i) kappa[i] = gain * gradientOf(member, leg.drive)[i];
    return kappa;
  }

  void planStep(const Leg& leg, const Job& job) {
    const double dt = leg.dt * static_cast<double>(leg.stride);
    const GroupLayout groups = layout();
    for (std::size_t field = 0; field < groups.fields(); ++field) {
      const Tensor strain = dt * tensorFromRows(gradientAt(leg, field / groups.stripes()));
      const Tensor byColumn = (strain + strain * strain / 2).transpose();
      std::copy_n(byColumn.data(), kGradientSize, plans_[field].turn.begin());
    }
    if (!law_) return;
    const auto sumOver = [&](std::size_t member, std::size_t first, std::size_t end) {
      Symmetric<Wide> squares = zeros<kComponents>();
      for (std::size_t bundle = first; bundle < end; bundle += groups.stripes())
        addSquare(squares, withoutPadding(1.0, bundle), state_[placeOf(member, bundle)].direction);
      return squares;
    };
    const OttingerLaw& law = *law_;
    groups.sum(job, operationsPerStep() / 8, sumOver, [&](std::size_t field, const Symmetric<Wide>& squares) {
      const Wide share = 1.0 / (squares[0] + squares[1] + squares[2]);
      const Wide tension = stretchFor(law, dt, symmetricPart(gradientAt(leg, field / groups.stripes())),
                                      combination(share, squares, 0.0, squares), stretches_[field]);
      plans_[field].noise = squareRoot(2 * leg.dt * law.diffusivity(tension));
      plans_[field].spread =
          Wide::byPart([](const Vector& x) { return xsimd::exp(x); }, dt * law.retraction(tension));
    });
  }

  // Takes the tension through a step, over which the orientation is extrapolated, and returns its mean. It
  // can afford many parts of the step, in which its retraction is implicit.
  static Wide stretchFor(const OttingerLaw& law, double dt, const Symmetric<double>& rates,
                         const Symmetric<Wide>& orientation, Stretch& stretch) {
    constexpr int kParts = 32;
    const Wide pull = contract(orientation, rates);
    const Wide growth = (pull - contract(stretch.orientation, rates)) * std::min(1.0, dt / stretch.step);
    Wide tension = stretch.tension;
    Wide mean = 0.0;
    for (int part = 0; part < kParts; ++part) {
      const Wide reach = dt / kParts * law.stiffening(tension);
      const Wide present = pull + (part + 0.5) / kParts * growth;
      tension = (tension + reach * law.squaredStretch(tension) * present) / (1.0 + law.tauRatio * reach);
      mean += 1.0 / kParts * tension;
    }
    stretch = {tension, orientation, dt};
    return mean;
  }

  bool isSingleMode_;
  std::optional<OttingerLaw> law_;
  LargeBuffer<SegmentBundle> state_;   // members × bundles
  LargeBuffer<SegmentBundle> before_;  // the same a step earlier, from which lost paths copy
  AlignedVector<Stretch> stretches_;   // of each field
  AlignedVector<Plan> plans_;
};

}  // namespace

std::unique_ptr<Ensemble> makeBrownianSegments(const Settings& settings) {
  return std::make_unique<BrownianSegments>(settings);
}

}  // namespace rheokin
