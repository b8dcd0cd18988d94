#include "brownian/dumbbells.hpp"

#include <numeric>

#include "brownian/ensemble.hpp"
#include "brownian/schemes.hpp"
#include "brownian/springs.hpp"
#include "core/large_buffer.hpp"

namespace rheokin {
namespace {

// Each draw holds the increments of two consecutive steps of the grid.
template <std::size_t Dim>
[[gnu::noinline]] void drawNoise(StepBatch<Dim>& batch, std::uint64_t seed, std::uint64_t firstPath,
                                 std::uint64_t firstWord, std::uint64_t stride,
                                 const WeakIncrements increment) {
  const std::uint64_t endWord = firstWord + batch.steps * stride;
  for (std::uint64_t index = firstWord / 2; 2 * index < endWord; ++index) {
    const auto words = draw<Wide::kParts>(seed, firstPath, index, Stream::increments);
#pragma GCC unroll 2
    for (std::uint64_t half = 0; half < 2; ++half) {
      const std::uint64_t word = 2 * index + half;
      if (word < firstWord || word >= endWord) continue;
      Connector<Dim>& noise = batch.noise[(word - firstWord) >> (stride - 1)];
      const bool completesPair = stride == 2 && half == 1;
#pragma GCC unroll 3
      for (std::size_t i = 0; i < Dim; ++i) {
#pragma GCC unroll 4
        for (std::size_t part = 0; part < Wide::kParts; ++part) {
          const Vector value = increment(words[part][half], static_cast<int>(i));
          noise[i].part[part] = completesPair ? noise[i].part[part] + value : value;
        }
      }
    }
  }
}

template <std::size_t Dim, class Spring, class Scheme>
class Dumbbells : public Ensemble {
 public:
  Dumbbells(const Settings& settings, const Spring& spring) : Ensemble(settings), spring_(spring) {}

  [[nodiscard]] std::size_t rows() const override { return paths() * Dim; }

  // The twin is the same everywhere, so it is not carried.
  [[nodiscard]] Shipping shipping() const override { return {ceilDivide(paths(), Vector::size), Dim}; }

  void pack(std::size_t shipment, Vector* cargo) const override {
    const std::size_t part = shipment % Wide::kParts;
    for (std::size_t point = 0; point < points(); ++point) {
      const Connector<Dim>& q = at(point, shipment / Wide::kParts);
      fetchAhead(point, shipment);
      Vector length2(0.0);
      for (const Wide& component : q) length2 += component.part[part] * component.part[part];
      const Vector scale = spring_.toUnbounded(length2);
      for (std::size_t i = 0; i < Dim; ++i) cargo[i * points() + point] = scale * q[i].part[part];
    }
  }

  void unpack(std::size_t shipment, const Vector* cargo) override {
    for (std::size_t point = 0; point < points(); ++point) {
      Vector length2(0.0);
      for (std::size_t i = 0; i < Dim; ++i)
        length2 += cargo[i * points() + point] * cargo[i * points() + point];
      const Vector scale = spring_.fromUnbounded(length2);
      Connector<Dim>& q = at(point, shipment / Wide::kParts);
      fetchAhead(point, shipment);
      for (std::size_t i = 0; i < Dim; ++i)
        q[i].part[shipment % Wide::kParts] = scale * cargo[i * points() + point];
    }
  }

 protected:
  void prepare(Job& job) override {
    state_ = LargeBuffer<Connector<Dim>>(members() * bundles());
    const std::size_t taskBundles = ceilDivide(256, members());
    job.parallelFor(ceilDivide(bundles(), taskBundles), 5 * operationsPerStep(), [&](std::size_t task) {
      const std::size_t end = std::min(bundles(), (task + 1) * taskBundles);
      for (std::size_t bundle = task * taskBundles; bundle < end; ++bundle) {
        const Connector<Dim> sample = sampleAtRest(bundle);
        for (std::size_t member = 0; member < members(); ++member) at(member, bundle) = sample;
      }
    });
  }

  double marchTile(const Leg& leg, const Tile& tile, const Job& job) override {
    const WeakIncrements increment(leg.dt);
    StepBatch<Dim> batch;
    batch.dt = leg.dt * static_cast<double>(leg.stride);
    Wide rejections = 0.0;
    for (std::uint64_t node = leg.first; node < leg.end; node += batch.steps * leg.stride) {
      job.checkpoint();
      batch.steps = std::min<std::uint64_t>(batch.kMostSteps, (leg.end - node) / leg.stride);
      for (std::size_t step = 0; step <= batch.steps; ++step) {
        const double time = leg.dt * static_cast<double>(node + step * leg.stride);
        batch.gain[step] = leg.drive.omega == 0 ? 1 : std::cos(leg.drive.omega * time);
      }
      for (std::size_t bundle = tile.firstBundle; bundle < tile.endBundle; ++bundle) {
        drawNoise(batch, seed(), bundle * Wide::kLanes, 2 * leg.firstDraw + node, leg.stride, increment);
        for (std::size_t member = tile.firstMember; member < tile.endMember; ++member) {
          const Wide rejected = step(member, bundle, leg.drive, batch);
          if (member < points()) rejections = rejections + withoutPadding(rejected, bundle);
        }
      }
    }
    const auto lanes = splitLanes(rejections);
    return std::accumulate(lanes.begin(), lanes.end(), 0.0);
  }

  // Kramers: stress = <Q F> - I.
  // It takes one vector at a time, since the values of a whole bundle would not fit in the registers.
  void accumulate(std::size_t point, std::size_t bundle, Observation<Wide>& sums) const override {
    const Connector<Dim>& paths = at(point, bundle);
    const Connector<Dim>& twins = at(members() - 1, bundle);
    const Wide weights = withoutPadding(1.0, bundle);
    const Wide stiffnesses = spring_.stiffness(squaredLength(paths));
    const Wide twinStiffnesses = hasTwin() ? spring_.stiffness(squaredLength(twins)) : 0.0;
    for (std::size_t part = 0; part < Wide::kParts; ++part) {
      std::array<Vector, Dim> q;
      std::array<Vector, Dim> twin;
      for (std::size_t i = 0; i < Dim; ++i) {
        q[i] = paths[i].part[part];
        twin[i] = twins[i].part[part];
      }
      const Vector weight = weights.part[part];
      const Vector stiffness = stiffnesses.part[part];
#pragma GCC unroll 6
      for (std::size_t component = 0; component < kComponents; ++component) {
        const std::size_t i = kRowOf[component];
        const std::size_t j = kColumnOf[component];
        if (j >= Dim) continue;
        Vector moment = q[i] * q[j];
        Vector stress = stiffness * moment - (i == j ? 1.0 : 0.0);
        if (hasTwin()) {
          // Written in differences, so that a point that is at rest too gives exactly zero.
          moment = (q[i] - twin[i]) * q[j] + twin[i] * (q[j] - twin[j]);
          stress = stiffness * moment + (stiffness - twinStiffnesses.part[part]) * (twin[i] * twin[j]);
        }
        sums[component].part[part] += weight * stress;
        sums[kComponents + component].part[part] += weight * moment;
      }
    }
  }

  [[nodiscard]] Observation<double> observationAtRest() const override {
    Observation<double> observation{};
    std::fill_n(&observation[kComponents], Dim, spring_.restVariance(Dim));
    return observation;
  }

  double& unknown(std::size_t row, std::size_t point) override {
    const std::size_t path = row / Dim;
    return reinterpret_cast<double*>(&at(point, path / Wide::kLanes)[row % Dim])[path % Wide::kLanes];
  }

 private:
  [[nodiscard]] Connector<Dim>& at(std::size_t member, std::size_t bundle) const {
    return state_[member * bundles() + bundle];
  }

  // A shipment's paths lie too far apart from point to point for the processor to foresee them.
  RHEOKIN_INLINE void fetchAhead(std::size_t point, std::size_t shipment) const {
    const std::size_t ahead = std::min(point + 16, points() - 1);
    for (const Wide& component : at(ahead, shipment / Wide::kParts))
      __builtin_prefetch(&component.part[shipment % Wide::kParts]);
  }

  [[nodiscard]] Wide withoutPadding(const Wide& value, std::size_t bundle) const {
    return bundle + 1 < bundles() ? value : value * lastOccupancy_;
  }

  [[nodiscard]] Connector<Dim> sampleAtRest(std::size_t bundle) const {
    Connector<Dim> q;
    for (std::size_t part = 0; part < Wide::kParts; ++part) {
      const std::uint64_t firstPath = bundle * Wide::kLanes + part * Vector::size;
      std::array<Vector, 2> pair;
      Vector normal2(0.0);
      for (std::size_t i = 0; i < Dim; ++i) {
        if (i % 2 == 0) pair = normalPair(draw<1>(seed(), firstPath, i / 2, Stream::initialDirection)[0]);
        q[i].part[part] = pair[i % 2];
        normal2 += pair[i % 2] * pair[i % 2];
      }
      const Vector scale = spring_.restScale(normal2, seed(), firstPath);
      for (Wide& component : q) component.part[part] *= scale;
    }
    return q;
  }

  Wide step(std::size_t member, std::size_t bundle, const Drive& drive, const StepBatch<Dim>& batch) {
    static constexpr Gradient<double> kAtRest = {};
    const double* kappa = member < points() ? &drive.kappa[member * kGradientSize] : kAtRest.data();
    const bool isPlanar = kappa[2] == 0 && kappa[5] == 0 && kappa[6] == 0 && kappa[7] == 0 && kappa[8] == 0;
    if (isPlanar)
      return Scheme::template run<std::min<std::size_t>(Dim, 2)>(at(member, bundle), spring_, kappa, batch);
    return Scheme::template run<Dim>(at(member, bundle), spring_, kappa, batch);
  }

  Spring spring_;
  Wide lastOccupancy_ = occupancy(bundles() - 1);
  LargeBuffer<Connector<Dim>> state_;  // members × bundles
};

template <class Scheme, class Spring>
std::unique_ptr<Field> withScheme(const Settings& settings, const Spring& spring) {
  switch (settings.count("dim", 1, 3)) {
    case 1:
      return std::make_unique<Dumbbells<1, Spring, Scheme>>(settings, spring);
    case 2:
      return std::make_unique<Dumbbells<2, Spring, Scheme>>(settings, spring);
    default:
      return std::make_unique<Dumbbells<3, Spring, Scheme>>(settings, spring);
  }
}

template <class Spring>
std::unique_ptr<Field> withSpring(const Settings& settings, const Spring& spring) {
  const std::string& scheme = settings.text("scheme");
  if (scheme == "predictor-corrector") return withScheme<PredictorCorrector>(settings, spring);
  require(scheme == "euler-maruyama", "scheme must be predictor-corrector or euler-maruyama");
  return withScheme<EulerMaruyama>(settings, spring);
}

}  // namespace

std::unique_ptr<Field> makeBrownianDumbbells(const Settings& settings) {
  const std::string& spring = settings.text("spring");
  if (spring == "hookean") return withSpring(settings, HookeanSpring{});
  require(spring == "fene", "spring must be hookean or fene");
  return withSpring(settings, FeneSpring{settings.number("b", 1e-3, 1e12)});
}

}  // namespace rheokin
