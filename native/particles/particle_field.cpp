#include "particles/particle_field.hpp"

#include "core/density_grid.hpp"
#include "particles/particle_stepper.hpp"

namespace rheokin {
namespace {

// The rows are the x of every pair, then the y, and then the z.
class ParticleField : public SteppedField {
 public:
  explicit ParticleField(const Settings& settings)
      : SteppedField(settings),
        rules_(settings),
        seed_{settings.count("seed", 0, 9007199254740991.0)},
        settle_(settings.number("settle", 0, 1e9)),
        stepLimit_(settings.number("stepLimit", 0, HUGE_VAL)) {}

  [[nodiscard]] std::size_t rows() const override { return rules_.pairs * rules_.dim; }
  [[nodiscard]] Shipping shipping() const override { return {ceilDivide(rules_.pairs, Vector::size), dim()}; }

  // A spring travels as Q / sqrt(1 - Q² / b).
  void pack(std::size_t shipment, Vector* cargo) const override {
    for (std::size_t point = 0; point < points(); ++point) {
      const auto connector = [&](std::size_t k) { return loadLanes<Vector>(lanesOf(point, k, shipment)); };
      const Vector scale = stretchOf(connector, -1);
      for (std::size_t k = 0; k < dim(); ++k) cargo[k * points() + point] = scale * connector(k);
    }
  }

  void unpack(std::size_t shipment, const Vector* cargo) override {
    for (std::size_t point = 0; point < points(); ++point) {
      const auto carried = [&](std::size_t k) { return cargo[k * points() + point]; };
      const Vector scale = stretchOf(carried, 1 + 1e-13);
      for (std::size_t k = 0; k < dim(); ++k) storeLanes(lanesOf(point, k, shipment), scale * carried(k));
    }
  }

 protected:
  [[nodiscard]] std::size_t stride() const override { return rules_.height * rules_.dim; }
  [[nodiscard]] std::unique_ptr<PointStepper> makeStepper(const Job& job) const override {
    return std::make_unique<ParticleStepper>(rules_, job);
  }
  [[nodiscard]] double operationsPerStep() const override {
    return (rules_.isImplicit ? 400 : 40) * static_cast<double>(rules_.pairs * rules_.height);
  }

  double& unknown(std::size_t row, std::size_t point) override {
    return stateOf(point)[row / rules_.pairs * rules_.height + row % rules_.pairs];
  }

  void prepare(Job& job) override {
    const auto fill = [&](double* state) {
      for (Index first = 0; first < rules_.pairs; first += Vector::size) {
        const auto sample = rules_.spring.sampleAtRest(dim(), seed_, first, 0);
        for (Index k = 0; k < rules_.dim; ++k) storeLanes(state + k * rules_.height + first, sample[k]);
      }
      cloudAt(state).bottomRows(rules_.height - rules_.pairs).setZero();
      ParticleStepper stepper(rules_, job);
      stepper.begin(state, Tensor::Zero());
      const double steps = std::ceil(settle_ / rules_.dt);
      if (steps > stepLimit_)
        throw Failure(Failure::Kind::tooCostly, "the first sample takes too many steps to settle");
      for (double taken = 0; taken < steps; ++taken) stepper.step(0, settle_ / steps);
    };
    startAlike(fill, job);
  }

  // Particles never stop in a flow with spin, so they are averaged over the latter half of a long run.
  void solveSteady(std::span<const double> kappa, Report& report, Job& job) override {
    constexpr int kLooks = 256;
    const double duration = 40 / std::max(1.0, tensorFromRows(kappa).cwiseAbs().maxCoeff() / 10);
    Drive drive = {{kappa.begin(), kappa.end()}, 0, duration, {}};
    for (int look = 1; look <= kLooks; ++look)
      drive.times.push_back(duration * (kLooks + look) / (2 * kLooks));
    drive.stepLimit = stepLimit_;
    Report history;
    advance(drive, history, job);
    for (std::size_t i = 0; i < kObservables; ++i) {
      double sum = 0;
      for (std::size_t look = 0; look < kLooks; ++look) sum += history.values[look * kObservables + i];
      report.values[i] = sum / kLooks;
    }
  }

  // The mean of the kernels, which is wider than the particles themselves.
  std::vector<double> densityOn(const Settings& settings, const Job& job) override {
    const SquareGrid grid(settings, dim());
    ParticleStepper stepper(rules_, job);
    stepper.begin(stateOf(0), Tensor::Zero());
    const double bandwidth = stepper.bandwidth();
    const auto kernelsAlong = [&](Index axis) -> Dense {
      if (axis >= rules_.dim) return Dense::Ones(1, rules_.pairs);
      return Dense::NullaryExpr(static_cast<Index>(grid.columns), rules_.pairs, [&](Index cell, Index pair) {
        const double gap = (grid.centre(cell) - cloudAt(stateOf(0))(pair, axis)) / bandwidth;
        return std::exp(-gap * gap / 2) / (bandwidth * std::sqrt(2 * std::numbers::pi));
      });
    };
    const Dense half = kernelsAlong(0) * kernelsAlong(1).transpose() / (2 * rules_.pairs);
    const Dense whole = half + half.reverse();
    return {whole.data(), whole.data() + whole.size()};
  }

 private:
  [[nodiscard]] Eigen::Map<Cloud> cloudAt(double* state) const { return {state, rules_.height, rules_.dim}; }
  [[nodiscard]] double* lanesOf(std::size_t point, std::size_t axis, std::size_t shipment) const {
    return stateOf(point) + axis * rules_.height + shipment * Vector::size;
  }

  // 1 / sqrt(1 + sign × Q² / b).
  template <class Component>
  [[nodiscard]] Vector stretchOf(const Component& component, double sign) const {
    Vector length2(0.0);
    for (std::size_t k = 0; k < dim(); ++k) length2 += component(k) * component(k);
    return 1.0 / xsimd::sqrt(1.0 + sign / rules_.spring.b() * length2);
  }

  ParticleRules rules_;
  Seed seed_;
  double settle_;
  double stepLimit_;
};

}  // namespace

std::unique_ptr<Field> makeParticleField(const Settings& settings) {
  return std::make_unique<ParticleField>(settings);
}

}  // namespace rheokin
