#include "melt/adaptive_fields.hpp"

#include "melt/cohort_weights.hpp"
#include "melt/segment_ensemble.hpp"

namespace rheokin {
namespace {

// A slot holds a whole number of these, which fill the bundles and the groups at any SIMD level.
constexpr std::size_t kPathUnit = 32;
constexpr std::size_t kShipmentNumbers = 3 * Vector::size;

// The first cohort starts with all the weight, and so has further slots.
std::size_t slotsFor(std::size_t cohorts) {
  return cohorts + cohorts / 2;
}

// Point j of a sequence on the upper half of the sphere, any start of which is evenly spread. Its height is
// van der Corput's, and it turns by the golden angle.
Eigen::Vector3d evenPoint(std::size_t j) {
  double height = 0;
  double digit = 0.5;
  for (std::size_t rest = j; rest > 0; rest /= 2, digit /= 2) height += rest % 2 == 1 ? digit : 0;
  const double angle = 2 * std::numbers::pi * std::numbers::phi * static_cast<double>(j);
  // The shift keeps the heights off the rim, where all the first ones would otherwise lean.
  height = std::fmod(height + 1.0 / 3, 1.0);
  const double radius = std::sqrt(1 - height * height);
  return {radius * std::cos(angle), radius * std::sin(angle), height};
}

// The rows are the directions by slot, path and component, and for each group its memory and its tension.
// The paths of the Ensemble are those of one slot.
class AdaptiveFields : public SegmentEnsemble {
 public:
  explicit AdaptiveFields(const Settings& settings)
      : SegmentEnsemble(settings),
        law_(settings),
        cohorts_(settings.count("cohorts", 4, 4096)),
        slots_(slotsFor(cohorts_)),
        split_(settings.count("split", 1, 2)),
        doublesError_(settings.count("stride", 1, 2) == 2),
        grid_(cohorts_),
        survival_(cohorts_, settings.count("modes", 1, 256), settings.flag("frozen"), kShipmentNumbers) {
    require(replicas() <= kPathUnit, "adaptive fields take at most 32 groups");
  }

  [[nodiscard]] std::size_t rows() const override {
    return 3 * slots_ * paths() + replicas() * (survival_.memorySize() + 1);
  }

  [[nodiscard]] Shipping shipping() const override {
    require(replicas() == 1, "only one group can be transported");
    return {directionShipments() + survival_.memorySize() / kShipmentNumbers + 1, 3};
  }

  // The last shipment has the tension.
  void pack(std::size_t shipment, Vector* cargo) const override {
    if (shipment < directionShipments()) return packDirections<3>(shipment, points(), cargo, AllSlots{*this});
    forMemory(shipment, [&](std::size_t place, const double* memory, std::size_t point) {
      cargo[place] = memory ? Vector::load_unaligned(memory) : stretchOf(point).tension.part[0];
    });
  }

  void unpack(std::size_t shipment, const Vector* cargo) override {
    if (shipment < directionShipments())
      return unpackDirections<3>(shipment, points(), cargo, AllSlots{*this});
    forMemory(shipment, [&](std::size_t place, double* memory, std::size_t point) {
      if (memory) return cargo[place].store_unaligned(memory);
      stretchOf(point) = {splitLanes(cargo[place])[0]};
    });
  }

 protected:
  void prepare(Job& job) override {
    SegmentEnsemble::prepare(job);
    directions_ = LargeBuffer<Connector<3>>(members() * slots_ * bundles());
    weights_ = LargeBuffer<Wide>(layout().fields() * (cohorts_ + 1));
    survival_.allocate(members() * replicas());
    pointSet_.resize(firstSlots() * bundles());
    for (std::size_t path = 0; path < firstSlots() * paths(); ++path) {
      const Eigen::Vector3d point = evenPoint(path / replicas());
      for (Index i = 0; i < 3; ++i) pointSet_[path / Wide::kLanes][i].lane(path % Wide::kLanes) = point(i);
    }
    // Slots that are not yet in use are transported too.
    for (std::size_t slot = 1; slot < cohorts_; ++slot) fill({slot, 0}, job);
    grid_.add(0);
    fill(grid_.cohorts().front(), job);
  }

  void keepState(Archive& archive, const Job& job) override {
    SegmentEnsemble::keepState(archive, job);
    archive.keep(fastestRate_, firstWeight_);
    archive.keepArray(directions_.data(), members() * slots_ * bundles());
    archive.keepArray(weights_.data(), layout().fields() * (cohorts_ + 1));
    grid_.keepState(archive);
    survival_.keepState(archive);
  }

  [[nodiscard]] std::size_t sharingUnit() const override { return 0; }

  void integrate(const Drive& drive, Report& report, Job& job) override {
    fastestRate_ =
        Eigen::Map<const Column>(drive.kappa.data(), std::ssize(drive.kappa)).cwiseAbs().maxCoeff();
    weigh(job);
    Ensemble::integrate(drive, report, job);
  }

  void observeState(Report& report, const Job& job) override {
    weigh(job);
    Ensemble::observeState(report, job);
  }

  void marchTiles(const Leg& leg, double gridSteps, Report& report, Job& job) override {
    const double dt = leg.dt * static_cast<double>(leg.stride);
    for (Leg step = leg; step.first < leg.end; step.first += leg.stride) {
      step.end = step.first + leg.stride;
      planStep(step, job);
      if (step.first % split_ == 0 && grid_.cohorts().back().age > 0) addCohort(step, job);
      Ensemble::marchTiles(step, gridSteps, report, job);
      grid_.grow(dt, dt * fastestRate_);
      const auto meanOf = [&](std::size_t field) { return planOf(field).retraction; };
      survival_.step(grid_, byTube(meanOf), dt, job);
      weigh(job);
    }
  }

  [[nodiscard]] std::size_t leastTileBundles() const override { return 2; }

  Wide marchTile(const Leg& leg, const Tile& tile, const Job& job) override {
    const GroupLayout groups = layout();
    for (const Cohort& cohort : grid_.cohorts()) {
      job.checkpoint();
      RodNoise<3> noise(seedOf(cohort), 1);
      for (std::size_t part = 0; part < slotsOf(cohort); ++part) {
        for (std::size_t bundle = tile.firstBundle; bundle < tile.endBundle; ++bundle) {
          const std::size_t inCohort = part * bundles() + bundle;
          if (bundle == tile.firstBundle || inCohort % 2 == 0)
            noise.drawPair(inCohort / 2, leg.firstWord + leg.first, 1, leg.stride);
          for (std::size_t member = tile.firstMember; member < tile.endMember; ++member) {
            const Plan& plan = planOf(groups.fieldOf(member, bundle));
            Connector<3>& u = directionsOf(member, cohort)[inCohort];
            for (std::size_t i = 0; i < Wide::kParts; ++i) {
              const Directions increment = partOf(noise.of(inCohort)[0], i);
              setPart(u, i, plan.stepped(partOf(u, i), Vector(1.0), plan.noise.part[i], increment));
            }
            u = unitVector(u);
          }
        }
      }
    }
    return 0.0;
  }

  [[nodiscard]] Symmetric<Wide> squareOf(std::size_t member, std::size_t bundle) const override {
    const Wide* weight = &weights_[layout().fieldOf(member, bundle) * (cohorts_ + 1)];
    Symmetric<Wide> square = zeros<kComponents>();
    for (const Cohort& cohort : grid_.cohorts()) {
      const Wide each = *weight++ * (1 / static_cast<double>(slotsOf(cohort)));
      for (std::size_t part = 0; part < slotsOf(cohort); ++part)
        addSquare(square, each, directionsOf(member, cohort)[part * bundles() + bundle]);
    }
    return plusIdentity(square, 1.0 / 3 * *weight, 3);
  }

  double& unknown(std::size_t row, std::size_t point) override {
    if (const std::size_t path = row / 3; path < slots_ * paths())
      return AllSlots{*this}(point, path / Wide::kLanes)[row % 3].lane(path % Wide::kLanes);
    const std::size_t group = (row - 3 * slots_ * paths()) / (survival_.memorySize() + 1);
    const std::size_t place = (row - 3 * slots_ * paths()) % (survival_.memorySize() + 1);
    if (place < survival_.memorySize()) return survival_.memoryOf(point * replicas() + group)[place];
    return stretchOf(layout().fieldOf(point, group / Wide::kLanes)).tension.lane(group % Wide::kLanes);
  }

 private:
  // The bundles of all slots of a point in turn.
  struct AllSlots {
    const AdaptiveFields& field;

    Connector<3>& operator()(std::size_t point, std::size_t bundle) const {
      return field.directions_[point * field.slots_ * field.bundles() + bundle];
    }
  };

  [[nodiscard]] std::size_t directionShipments() const { return slots_ * bundles() * Wide::kParts; }
  [[nodiscard]] std::size_t firstSlots() const { return slots_ - cohorts_ + 1; }

  // The first cohort shrinks with its weight. The others have about equal weights.
  [[nodiscard]] std::size_t slotsOf(const Cohort& cohort) const {
    if (cohort.slot > 0) return 1;
    return 1 +
           static_cast<std::size_t>(static_cast<double>(firstSlots() - 1) * std::min(1.0, 2 * firstWeight_));
  }

  [[nodiscard]] Connector<3>* directionsOf(std::size_t member, const Cohort& cohort) const {
    return &AllSlots{*this}(member, cohort.slot == 0 ? 0 : (firstSlots() - 1 + cohort.slot) * bundles());
  }

  // Each cohort has noise of its own.
  [[nodiscard]] Seed seedOf(const Cohort& cohort) const {
    return {seed().key + 0x9E3779B97F4A7C15U * cohort.birth, seed().series};
  }

  // Calls visit(place in the cargo, numbers of the memory or null for the tension, point).
  template <class Visit>
  void forMemory(std::size_t shipment, const Visit& visit) const {
    const std::size_t first = (shipment - directionShipments()) * kShipmentNumbers;
    for (std::size_t point = 0; point < points(); ++point) {
      for (std::size_t i = 0; i < 3; ++i) {
        const bool isMemory = first < survival_.memorySize();
        visit(i * points() + point, isMemory ? survival_.memoryOf(point) + first + i * Vector::size : nullptr,
              point);
      }
    }
  }

  // A tube is one group of one member.
  template <class OfField>
  [[nodiscard]] std::vector<double> byTube(const OfField& ofField) const {
    std::vector<double> values;
    for (std::size_t field = 0; field < layout().fields(); ++field) {
      const auto lanes = splitLanes(ofField(field));
      values.insert(values.end(), lanes.begin(), lanes.begin() + std::min(replicas(), Wide::kLanes));
    }
    return values;
  }

  void weigh(const Job& job) {
    const auto presentOf = [&](std::size_t field) { return law_.retraction(stretchOf(field).tension); };
    const std::size_t perField = std::min(replicas(), Wide::kLanes);
    survival_.weigh(grid_, byTube(presentOf), job, [&](std::size_t tube, std::span<double> weights) {
      if (doublesError_) grid_.doubleError(weights);
      for (std::size_t i = 0; i < weights.size(); ++i) {
        for (std::size_t lane = tube % perField; lane < Wide::kLanes; lane += perField)
          weights_[tube / perField * (cohorts_ + 1) + i].lane(lane) = weights[i];
      }
    });
  }

  // Retraction spares old segments. The slowest rate of their loss stays above exp(-1.3 r).
  void addCohort(const Leg& leg, const Job& job) {
    firstWeight_ *= std::exp(-grid_.cohorts().back().age * std::exp(-1.3 * fastestRate_));
    survival_.record(grid_.add(leg.firstWord + leg.first));
    fill(grid_.cohorts().back(), job);
  }

  // Each group has the even points under a random rotation of its own, so that every point is isotropic.
  // The rotation is that of a quaternion of normal numbers.
  void fill(const Cohort& cohort, const Job& job) {
    const GroupLayout groups = layout();
    const std::size_t count = slotsOf(cohort) * bundles();
    Connector<3>* const directions = directionsOf(0, cohort);
    for (std::size_t stripe = 0; stripe < groups.stripes(); ++stripe) {
      std::array<Wide, 4> q = drawNormals(seedOf(cohort), stripe, 0, Stream::initialDirection);
      for (Wide& entry : q) {
        for (std::size_t lane = replicas(); lane < Wide::kLanes; ++lane)
          entry.lane(lane) = entry.lane(lane % replicas());
      }
      const Connector<4> unit = unitVector<4>({q[0], q[1], q[2], q[3] + 1e-12});
      for (std::size_t bundle = stripe; bundle < count; bundle += groups.stripes())
        directions[bundle] = rotated(pointSet_[bundle], unit);
    }
    job.parallelFor(
        members() - 1, static_cast<double>(members() * count * Wide::kLanes),
        [&](std::size_t other) { std::copy_n(directions, count, directionsOf(other + 1, cohort)); });
  }

  // u + 2 v × (v × u + w u), for the unit quaternion (v, w).
  static Connector<3> rotated(const Connector<3>& u, const Connector<4>& q) {
    Connector<3> inner;
    Connector<3> result;
    for (std::size_t i = 0; i < 3; ++i)
      inner[i] = q[(i + 1) % 3] * u[(i + 2) % 3] - q[(i + 2) % 3] * u[(i + 1) % 3] + q[3] * u[i];
    for (std::size_t i = 0; i < 3; ++i)
      result[i] = u[i] + 2.0 * (q[(i + 1) % 3] * inner[(i + 2) % 3] - q[(i + 2) % 3] * inner[(i + 1) % 3]);
    return result;
  }

  OttingerLaw law_;
  std::size_t cohorts_;
  std::size_t slots_;
  std::uint64_t split_;
  bool doublesError_;
  CohortGrid grid_;
  CohortWeights survival_;
  double fastestRate_ = 0;
  double firstWeight_ = 1;  // roughly the most that the first cohort can have
  AlignedVector<Connector<3>> pointSet_;
  LargeBuffer<Connector<3>> directions_;  // members × slots × bundles
  LargeBuffer<Wide> weights_;             // fields × (cohorts + 1), in the order of the grid
};

}  // namespace

std::unique_ptr<Field> makeAdaptiveFields(const Settings& settings) {
  const std::size_t units = ceilDivide(settings.count("paths", 1, 0x1p31),
                                       kPathUnit * slotsFor(settings.count("cohorts", 4, 4096)));
  return std::make_unique<AdaptiveFields>(settings.with({{"paths", static_cast<double>(kPathUnit * units)}}));
}

}  // namespace rheokin
