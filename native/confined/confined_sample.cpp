// Confined dumbbells by Brownian dynamics: Euler's step with an implicit spring, in which each bead is
// reflected at the walls. It is of weak order 1.
#include <numbers>

#include "basis/legendre.hpp"
#include "brownian/spring.hpp"
#include "confined/confined_dumbbells.hpp"
#include "confined/gap_velocity.hpp"

namespace rheokin {
namespace {

struct GapBundle {
  Wide y;
  Connector<2> q;
};

class ConfinedSample : public ConfinedDumbbells {
 public:
  ConfinedSample(const Settings& settings, const Job& job)
      : flow_(settings),
        spring_(settings),
        confinement_(settings.number("confinement", 0, 1e3)),
        seed_{settings.count("seed", 0, 9007199254740991.0)},
        paths_(settings.count("paths", Wide::kLanes, 2e8)),
        bundles_(paths_ / Wide::kLanes),
        velocity_(flow_.under(Column::Zero(flow_.modes()))) {
    require(paths_ % Wide::kLanes == 0, "the paths must fill whole bundles");
    const std::span<const double> stations = settings.numbers("stations");
    heights_ = Eigen::Map<const Column>(stations.data(), std::ssize(stations));
    // The series is in P_n, and these are sqrt(2n + 1) P_n.
    atStations_ = legendreValues((heights_.array() + 1) / 2, terms()) *
                  (2 * Eigen::ArrayXd::LinSpaced(terms(), 0, static_cast<double>(terms() - 1)) + 1)
                      .sqrt()
                      .matrix()
                      .asDiagonal();
    static_cast<void>(meanOver(0, job, [&](std::size_t bundle, Wide* /*sums*/) { sampleAtRest(bundle); }));
  }

  void step(double dt, Job& job) override {
    const Column pull = meanOver(flow_.modes(), job, [&](std::size_t bundle, Wide* sums) {
      move(bundle, dt);
      const GapBundle& own = bundles_[bundle];
      const Wide shearStress = spring_.stiffness(squaredLength(own.q)) * own.q[0] * own.q[1];
      flow_.forEachSlope(beadOf(own, -0.5), beadOf(own, 0.5),
                         [&](Index mode, const Wide& slope) { sums[mode] += shearStress * slope; });
    });
    velocity_ = flow_.under(2 * pull);
    ++stepsTaken_;
  }

  [[nodiscard]] double flowSize() const override { return velocity_.norm(); }

  [[nodiscard]] Column velocities(Index stations) const override {
    Column values(1 + stations);
    values(0) = flow_.meanOf(velocity_);
    for (Index i = 0; i < stations; ++i) values(1 + i) = flow_.valueOf(velocity_, heights_(i));
    return values;
  }

  // Each quantity is a Legendre series of its own parity. A spring counts at one place along itself, and
  // those places are spread evenly over the paths.
  [[nodiscard]] Dense observe(Index stations, const Job& job) const override {
    const Column means = meanOver(kGapQuantities * terms(), job, [&](std::size_t bundle, Wide* sums) {
      const GapBundle& own = bundles_[bundle];
      const Connector<2> force = scaled(spring_.stiffness(squaredLength(own.q)), own.q);
      const std::array<Wide, 3> stress = {force[0] * own.q[0], force[1] * own.q[1], force[0] * own.q[1]};
      Wide share;
      for (std::size_t lane = 0; lane < Wide::kLanes; ++lane) {
        const double turns = std::numbers::phi * static_cast<double>(bundle * Wide::kLanes + lane);
        share.lane(lane) = turns - std::floor(turns) - 0.5;
      }
      forEachLegendre(beadOf(own, share), [&](Index n, const Wide& value) {
        for (Index i = 0; i < 3; ++i) {
          if (n % 2 == i / 2) sums[(1 + i) * terms() + n] += stress[i] * value;
        }
      });
      for (const double end : {-0.5, 0.5}) {
        forEachLegendre(beadOf(own, end), [&](Index n, const Wide& value) {
          if (n % 2 == 0) sums[n] += 0.5 * value;
        });
      }
    });
    const Dense series = means.reshaped(terms(), kGapQuantities).transpose();
    Dense values(kGapQuantities, 1 + stations);
    values << series.col(0), series * atStations_.topRows(stations).transpose();
    // No spring crosses a wall, but the series would be slow to show it.
    for (Index i = 0; i < stations; ++i) {
      if (confinement_ > 0 && std::abs(heights_(i)) == 1) values.col(1 + i).tail(3).setZero();
    }
    return values;
  }

 private:
  [[nodiscard]] Index terms() const { return 2 * flow_.modes() + 1; }
  [[nodiscard]] Wide beadOf(const GapBundle& own, const Wide& share) const {
    return own.y + confinement_ * share * own.q[1];
  }

  template <class Use>
  void forEachLegendre(const Wide& y, const Use& use) const {
    Wide value = 1.0;
    Wide earlier = 0.0;
    for (Index n = 0; n < terms(); ++n) {
      use(n, value);
      const double share = static_cast<double>(n) / static_cast<double>(n + 1);
      earlier = std::exchange(value, (1 + share) * y * value - share * earlier);
    }
  }

  // add(bundle, sums) adds a bundle's values to `count` sums.
  template <class Add>
  [[nodiscard]] Column meanOver(Index count, const Job& job, const Add& add) const {
    constexpr std::size_t kBundlesPerTask = 2048 / Wide::kLanes;
    const std::size_t tasks = ceilDivide(bundles_.size(), kBundlesPerTask);
    Dense totals(count, tasks);
    job.parallelFor(tasks, static_cast<double>(paths_ * (60 + 10 * count)), [&](std::size_t task) {
      AlignedVector<Wide> sums(count, 0.0);
      for (std::size_t bundle = task * kBundlesPerTask;
           bundle < std::min(bundles_.size(), (task + 1) * kBundlesPerTask); ++bundle)
        add(bundle, sums.data());
      for (Index i = 0; i < count; ++i) {
        Vector sum(0.0);
        for (const Vector& part : sums[i].part) sum += part;
        totals(i, static_cast<Index>(task)) = xsimd::hadd(sum);
      }
    });
    return totals.rowwise().sum() / static_cast<double>(paths_);
  }

  // The density at rest is that with no walls, cut off by them.
  void sampleAtRest(std::size_t bundle) {
    GapBundle& own = bundles_[bundle];
    own = {2.0, zeros<2>()};
    const auto farthest = [&](const GapBundle& of) {
      return magnitude(of.y) + confinement_ / 2 * magnitude(of.q[1]);
    };
    for (std::size_t attempt = 0; !isAtMost(farthest(own), 1.0); ++attempt) {
      GapBundle trial = {2.0 * drawUniforms(seed_, bundle, attempt, Stream::startAxis)[0] - 1.0, {}};
      for (std::size_t part = 0; part < Wide::kParts; ++part) {
        const auto sample =
            spring_.sampleAtRest(2, seed_, bundle * Wide::kLanes + part * Vector::size, attempt);
        for (std::size_t i = 0; i < 2; ++i) trial.q[i].part[part] = sample[i];
      }
      const Wide reach = farthest(own);
      own.y = whereLess(1.0, reach, trial.y, own.y);
      for (std::size_t i = 0; i < 2; ++i) own.q[i] = whereLess(1.0, reach, trial.q[i], own.q[i]);
    }
  }

  void move(std::size_t bundle, double dt) {
    GapBundle& own = bundles_[bundle];
    Wide shear = 0.0;
    flow_.forEachSlope(beadOf(own, -0.5), beadOf(own, 0.5),
                       [&](Index mode, const Wide& slope) { shear += velocity_(mode) * slope; });
    const std::array<Wide, 4> noise = drawNormals(seed_, bundle, stepsTaken_, Stream::increments);
    own.q[0] += dt * shear * own.q[1] + std::sqrt(dt) * noise[0];
    own.q[1] += std::sqrt(dt) * noise[1];
    own.y += confinement_ / 2 * std::sqrt(dt) * noise[2];
    own.q = scaled(spring_.contraction(squaredLength(own.q), dt / 2), own.q);
    // This comes last, or the spring would leave a gap at the wall. It never lengthens a spring.
    if (confinement_ > 0) reflect(own);
    keepInside(own.q, spring_.b());
  }

  void reflect(GapBundle& own) const {
    const auto shiftOf = [](const Wide& bead) {
      const Wide reflected = 2.0 * smaller(larger(bead, -1.0), 1.0) - bead;
      return smaller(larger(reflected, -1.0), 1.0) - bead;
    };
    const Wide ofLower = shiftOf(beadOf(own, -0.5));
    const Wide ofUpper = shiftOf(beadOf(own, 0.5));
    own.y += 0.5 * (ofLower + ofUpper);
    own.q[1] += 1 / confinement_ * (ofUpper - ofLower);
  }

  GapVelocity flow_;
  Spring spring_;
  double confinement_;
  Seed seed_;
  std::size_t paths_;
  AlignedVector<GapBundle> bundles_;
  Column velocity_;
  Column heights_;
  Dense atStations_;
  std::uint64_t stepsTaken_ = 0;
};

}  // namespace

std::unique_ptr<ConfinedDumbbells> makeConfinedSample(const Settings& settings, const Job& job) {
  return std::make_unique<ConfinedSample>(settings, job);
}

}  // namespace rheokin
