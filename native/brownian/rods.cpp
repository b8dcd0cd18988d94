#include "brownian/rods.hpp"

#include "brownian/group_sums.hpp"
#include "brownian/rod_steps.hpp"
#include "core/density_grid.hpp"
#include "core/large_buffer.hpp"

namespace rheokin {
namespace {

// What the rods of each lane's group feel of one another.
struct MeanField {
  Symmetric<Wide> deviation = zeros<kComponents>();
  Wide mobility = 1.0;  // 1 / crowding²
};

// Row path × dim + i of the state is component i of that rod.
template <std::size_t Dim>
class Rods : public Ensemble {
 public:
  explicit Rods(const Settings& settings)
      : Ensemble(settings),
        law_(settings),
        start_(settings),
        halves_(settings.flag("extrapolatesPaths") ? 2 : 1),
        stripes_(ceilDivide(replicas(), Wide::kLanes)) {
    require(!law_.hasTubes || bundles() >= 2 * stripes_, "the tubes need more paths, to find their crowding");
  }

  [[nodiscard]] std::size_t rows() const override { return paths() * Dim; }

  [[nodiscard]] Shipping shipping() const override { return {bundles() * Wide::kParts, Dim}; }

  void pack(std::size_t shipment, Vector* cargo) const override {
    packDirections<Dim>(shipment, points(), cargo, std::bind_front(&Rods::rodsOf, this));
  }

  void unpack(std::size_t shipment, const Vector* cargo) override {
    unpackDirections<Dim>(shipment, points(), cargo, std::bind_front(&Rods::rodsOf, this));
  }

 protected:
  void prepare(Job& job) override {
    state_ = LargeBuffer<Connector<Dim>>(members() * bundles());
    job.parallelFor(endBundle() - firstBundle(), 5 * operationsPerStep(), [&](std::size_t task) {
      const std::size_t bundle = firstBundle() + task;
      const Connector<Dim> rods = sampleRods<Dim>(start_, seed(), bundle);
      for (std::size_t member = 0; member < members(); ++member) rodsOf(member, bundle) = rods;
    });
    fields_.resize(law_.hasMeanField() ? members() * stripes_ : 0);
    findMeanFields(job);
  }

  void keepState(Archive& archive, const Job& job) override {
    Ensemble::keepState(archive, job);
    keepBundles(archive, state_.data());
    archive.keep(fields_);
  }

  [[nodiscard]] std::size_t sharingUnit() const override {
    return law_.hasMeanField() ? 0 : Ensemble::sharingUnit();
  }

  // The rods of a mean field must all take one step before any takes the next.
  void marchTiles(const Leg& leg, double gridSteps, Report& report, Job& job) override {
    if (!law_.hasMeanField()) return Ensemble::marchTiles(leg, gridSteps, report, job);
    for (Leg step = leg; step.first < leg.end; step.first += leg.stride) {
      step.end = step.first + leg.stride;
      Ensemble::marchTiles(step, gridSteps, report, job);
      findMeanFields(job);
    }
  }

  // One step is too little work to repay the plans of a small tile.
  [[nodiscard]] std::size_t leastTileBundles() const override { return law_.hasMeanField() ? 64 : 1; }

  void observeState(Report& report, const Job& job) override {
    findMeanFields(job);
    Ensemble::observeState(report, job);
  }

  Wide marchTile(const Leg& leg, const Tile& tile, const Job& job) override {
    if (law_.hasMeanField() && replicas() > 1) {
      marchWith<Wide>(leg, tile, job);
    } else {
      marchWith<double>(leg, tile, job);
    }
    return 0.0;
  }

  // A rod is its own density, but for the mean field that it feels.
  void accumulate(std::size_t member, std::size_t bundle, const Instant& instant,
                  std::span<Wide> sums) const override {
    const Symmetric<Wide> square = squareOf(rodsOf(member, bundle));
    Symmetric<Wide> stress = plusIdentity(square, -law_.isotropicMoment(), Dim);
    const Wide tension = law_.viscous * contract(square, symmetricPart(instant.kappa));
    stress = combination(law_.elastic / law_.isotropicMoment(), stress, tension, square);
    if (law_.potential > 0) {
      const Symmetric<Wide>& deviation = fieldOf(member, bundle).deviation;
      const Symmetric<Wide> torque =
          combination(1.0, symmetricProduct(square, deviation), -contract(square, deviation), square);
      stress = combination(1.0, stress, -law_.elastic * law_.potential, torque);
    }
    for (std::size_t i = 0; i < kComponents; ++i) {
      sums[i] += withoutPadding(stress[i], bundle);
      sums[kComponents + i] += withoutPadding(square[i], bundle);
    }
  }

  std::vector<double> densityOn(const Settings& grid, const Job& job) override {
    const SphereGrid cells(grid, Dim);
    std::vector<double> density(cells.rows * cells.columns);
    for (std::size_t path = firstPath(); path < endPath(); ++path) {
      if (path % 4096 == 0) job.checkpoint();
      const double height = Dim == 3 ? unknown(path * Dim + Dim - 1, 0) : 0;
      for (const double sign : {-1, 1}) {
        const std::size_t cell =
            cells.cellOf(sign * unknown(path * Dim, 0), sign * unknown(path * Dim + 1, 0), sign * height);
        density[cell] += 1;
      }
    }
    for (std::size_t cell = 0; cell < density.size(); ++cell)
      density[cell] /= 2 * static_cast<double>(paths()) * cells.cellArea(cell / cells.columns);
    return density;
  }

  double& unknown(std::size_t row, std::size_t point) override {
    const std::size_t path = row / Dim;
    return rodsOf(point, path / Wide::kLanes)[row % Dim].lane(path % Wide::kLanes);
  }

 private:
  // The sums of u u, and of |u × u'| and its count.
  using Sums = std::array<Wide, kComponents + 2>;

  [[nodiscard]] Connector<Dim>& rodsOf(std::size_t member, std::size_t bundle) const {
    return state_[member * bundles() + bundle];
  }
  [[nodiscard]] const MeanField& fieldOf(std::size_t member, std::size_t bundle) const {
    return fields_[member * stripes_ + bundle % stripes_];
  }

  RHEOKIN_INLINE static Symmetric<Wide> squareOf(const Connector<Dim>& u) {
    Symmetric<Wide> square = zeros<kComponents>();
    addSquare(square, 1.0, u);
    return square;
  }

  // A whole step, and half of one.
  template <class Value>
  using Plan = std::array<RodStep<Dim, Value>, 2>;

  // `Value` is double where all lanes feel the same field.
  template <class Value>
  [[nodiscard]] Plan<Value> planOf(const Leg& leg, std::uint64_t node, std::size_t member,
                                   std::size_t stripe) const {
    Gradient<double> kappa;
    const double gain = leg.gainAt(node);
    for (std::size_t i = 0; i < kGradientSize; ++i) kappa[i] = gain * gradientOf(member, leg.drive)[i];
    Value diffusivity = law_.diffusivity(symmetricPart(kappa));
    Symmetric<Value> deviation;
    deviation.fill(0.0);
    if (law_.hasMeanField()) {
      const auto valueOf = [](const Wide& lanes) {
        return std::bit_cast<std::array<Value, Wide::kLanes / kLanesOf<Value>>>(lanes)[0];
      };
      std::ranges::transform(fieldOf(member, stripe).deviation, deviation.begin(), valueOf);
      diffusivity = diffusivity * valueOf(fieldOf(member, stripe).mobility);
    }
    const Gradient<Value> drift = law_.drift(kappa, diffusivity, deviation);
    const double dt = leg.dt * static_cast<double>(leg.stride);
    return {{{drift, diffusivity, dt}, {drift, diffusivity, dt / 2}}};
  }

  template <class Value>
  void marchWith(const Leg& leg, const Tile& tile, const Job& job) {
    const std::uint64_t stride = leg.stride / halves_;
    const std::size_t stripes = std::is_same_v<Value, Wide> ? stripes_ : 1;
    AlignedVector<Plan<Value>>
        plans;  // members × stripes × steps, or one for all the steps of a constant flow
    RodNoise<Dim> noise(seed(), leg.dt);
    for (std::uint64_t node = leg.first; node < leg.end; node += RodNoise<Dim>::kMostSteps * stride) {
      job.checkpoint();
      const std::size_t steps = std::min<std::uint64_t>(RodNoise<Dim>::kMostSteps, (leg.end - node) / stride);
      const std::size_t distinct = leg.drive.omega == 0 ? 1 : steps / halves_;
      plans.clear();
      for (std::size_t field = tile.firstMember * stripes; field < tile.endMember * stripes; ++field) {
        for (std::size_t step = 0; step < distinct; ++step)
          plans.push_back(planOf<Value>(leg, node + step * leg.stride, field / stripes, field % stripes));
      }
      for (std::size_t bundle = tile.firstBundle; bundle < tile.endBundle; ++bundle) {
        if (bundle == tile.firstBundle || bundle % 2 == 0)
          noise.drawPair(bundle / 2, leg.firstWord + node, steps, stride);
        for (std::size_t member = tile.firstMember; member < tile.endMember; ++member) {
          const std::size_t field = (member - tile.firstMember) * stripes + (bundle & (stripes - 1));
          run(rodsOf(member, bundle), noise.of(bundle).first(steps), &plans[field * distinct],
              distinct > 1 ? 1 : 0);
        }
      }
    }
  }

  template <class Value>
  RHEOKIN_INLINE void run(Connector<Dim>& rods, std::span<const Connector<Dim>> noise,
                          const Plan<Value>* plan, std::size_t planStride) const {
    Connector<Dim> u = rods;
    if (halves_ == 1) {
      for (std::size_t step = 0; step < noise.size(); ++step, plan += planStride)
        u = (*plan)[0](u, noise[step]);
    } else {
      for (std::size_t step = 0; step < noise.size(); step += 2, plan += planStride)
        u = extrapolatedPath(u, (*plan)[1], (*plan)[0], noise[step], noise[step + 1]);
    }
    rods = u;
  }

  // A rod's partner in the crowding is the next of its lane and group.
  [[nodiscard]] Sums sumOver(std::size_t member, std::size_t first, std::size_t end) const {
    Symmetric<Wide> squares = zeros<kComponents>();
    Sums sums = zeros<std::tuple_size_v<Sums>>();
    for (std::size_t bundle = first; bundle < end; bundle += stripes_) {
      const Connector<Dim>& u = rodsOf(member, bundle);
      addSquare(squares, withoutPadding(1.0, bundle), u);
      if (!law_.hasTubes || bundle + stripes_ >= bundles()) continue;
      const Wide cosine = dot(u, rodsOf(member, bundle + stripes_));
      sums[kComponents] += squareRoot(larger(1.0 - cosine * cosine, 0.0));
      sums[kComponents + 1] += 1.0;
    }
    std::ranges::copy(squares, sums.begin());
    return sums;
  }

  void findMeanFields(const Job& job) {
    if (fields_.empty()) return;
    GroupLayout{members(), bundles(), replicas()}.sum(
        job, operationsPerStep() / 8,
        [&](std::size_t member, std::size_t first, std::size_t end) { return sumOver(member, first, end); },
        [&](std::size_t field, const Sums& sums) { fields_[field] = meanFieldOf(sums); });
  }

  [[nodiscard]] MeanField meanFieldOf(const Sums& sums) const {
    MeanField field;
    const Wide share = 1.0 / (sums[0] + sums[1] + sums[2]);
    for (std::size_t i = 0; i < kComponents; ++i) field.deviation[i] = share * sums[i];
    field.deviation = plusIdentity(field.deviation, -law_.isotropicMoment(), Dim);
    if (!law_.hasTubes) return field;
    const double isotropicSine = Dim == 3 ? std::numbers::pi / 4 : 2 / std::numbers::pi;
    const Wide inverseCrowding = isotropicSine * sums[kComponents + 1] / sums[kComponents];
    field.mobility = inverseCrowding * inverseCrowding;
    return field;
  }

  RodLaw law_;
  RodStart start_;
  std::size_t halves_;
  std::size_t stripes_;                // the bundles that hold each group once
  LargeBuffer<Connector<Dim>> state_;  // members × bundles
  AlignedVector<MeanField> fields_;    // members × stripes
};

}  // namespace

std::unique_ptr<Ensemble> makeBrownianRods(const Settings& settings) {
  const double halves = settings.flag("extrapolatesPaths") ? 2 : 1;
  const Settings own = settings.with({{"split", halves * settings.number("split", 1, HUGE_VAL)},
                                      {"stride", halves * settings.number("stride", 1, 4)}});
  if (settings.count("dim", 2, 3) == 2) return std::make_unique<Rods<2>>(own);
  return std::make_unique<Rods<3>>(own);
}

}  // namespace rheokin
