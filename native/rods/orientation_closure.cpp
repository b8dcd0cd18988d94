#include "rods/orientation_closure.hpp"

#include "closure/fourth_moments.hpp"
#include "linear/small_newton.hpp"
#include "rods/rod_law.hpp"
#include "stepping/extrapolated_field.hpp"

namespace rheokin {
namespace {

// A Nonlinear System of the Extrapolator. The unknowns are S = A - I/d: xx and xy, and on the sphere also zz,
// xz and yz.
class ClosedRods {
 public:
  using Lane = Vector;
  using Flow = Gradient<Vector>;
  static constexpr bool kIsNonlinear = true;
  static constexpr std::array<std::size_t, 5> kStored = {0, 3, 2, 4, 5};

  explicit ClosedRods(const Settings& settings)
      : law_(settings),
        closure_(static_cast<Closure>(
            settings.choice("closure", {"linear", "quadratic", "hybrid", "natural", "bingham", "fitted"}))) {
    if (closure_ == Closure::fitted) {
      const std::span<const double> weights = settings.numbers("weights");
      require(weights.size() == (law_.dim == 2 ? 1 : 3),
              "the fitted closure has 1 weight on the circle, and else 3");
      std::ranges::copy(weights, weights_.begin());
    }
    const std::span<const double> start = settings.numbers("start");
    require(start.size() == kComponents, "start must be a tensor");
    for (std::size_t row = 0; row < rows(); ++row) start_.push_back(start[kStored[row]]);
  }

  void prepare(const Job& /*job*/) {}
  void checkGradients(std::span<const double> /*kappa*/) const {}
  [[nodiscard]] std::size_t rows() const { return law_.dim == 2 ? 2 : kStored.size(); }
  [[nodiscard]] std::size_t observedRows() const { return rows(); }
  [[nodiscard]] std::vector<double> start(const Job& /*job*/) const { return start_; }
  [[nodiscard]] static Flow flow(const Gradient<Vector>& kappa) { return kappa; }
  [[nodiscard]] Vector leastStress(const Flow& kappa) const { return law_.stressFloor(symmetricPart(kappa)); }
  [[nodiscard]] bool mayCreep() const { return law_.potential > 0; }
  [[nodiscard]] static bool isPhysical(const Observation<Vector>& observation) {
    return RodLaw::isPhysical(observation);
  }

  void flowTerm(const Flow& kappa, const Vector* u, Vector* out, const Vector* /*upcoming*/) const {
    const Symmetric<Vector> deviation = deviationOf(u);
    const Vector present = diffusivity(kappa, deviation);
    const Symmetric<Vector> rate =
        law_.momentRate(law_.drift(kappa, present, deviation), present, deviation, Closed{*this, deviation});
    for (std::size_t row = 0; row < rows(); ++row) out[row] = rate[kStored[row]];
  }

  [[nodiscard]] Vector relaxation(double h, const Flow& kappa, const Vector* u, const Job& /*job*/) const {
    return 1.0 / (1.0 + h * law_.decayOf(2) * diffusivity(kappa, deviationOf(u)));
  }

  void eulerStep(const Vector& damping, double h, const Vector* u, const Vector* term, Vector* out) const {
    for (std::size_t row = 0; row < rows(); ++row) out[row] = u[row] + h * damping * term[row];
  }

  [[nodiscard]] Observation<Vector> observe(const Flow& kappa, const Vector* u) const {
    const Symmetric<Vector> deviation = deviationOf(u);
    return law_.observe(symmetricPart(kappa), deviation, Closed{*this, deviation});
  }

 private:
  // A4 : K at one state.
  struct Closed {
    const ClosedRods& rods;
    const Symmetric<Vector>& deviation;

    Symmetric<Vector> operator()(const Symmetric<Vector>& tensor) const {
      const RodLaw& law = rods.law_;
      return closeFourthMoment(rods.closure_, plusIdentity(deviation, law.isotropicMoment(), law.dim), tensor,
                               law.dim, rods.weights_);
    }
  };

  [[nodiscard]] Symmetric<Vector> deviationOf(const Vector* u) const {
    Symmetric<Vector> deviation;
    deviation.fill(Vector(0.0));
    for (std::size_t row = 0; row < rows(); ++row) deviation[kStored[row]] = u[row];
    deviation[1] = -deviation[0] - deviation[2];
    return deviation;
  }

  // The crowding is closed as 1 - d / (d - 1) S : S, which is right for isotropic and for aligned rods (Doi,
  // 1981).
  [[nodiscard]] Vector diffusivity(const Flow& kappa, const Symmetric<Vector>& deviation) const {
    const Vector plain = law_.diffusivity(symmetricPart(kappa));
    if (!law_.hasTubes) return plain;
    const Vector crowding = 1.0 - contract(deviation, deviation) / (1 - law_.isotropicMoment());
    return plain / (crowding * crowding);
  }

  RodLaw law_;
  Closure closure_;
  ClosureWeights weights_{};
  std::vector<double> start_;
};

class OrientationClosure : public ExtrapolatedField<ClosedRods> {
 public:
  using ExtrapolatedField::ExtrapolatedField;

 protected:
  void solveSteady(std::span<const double> kappa, Report& report, Job& /*job*/) override {
    Gradient<Vector> flow;
    std::ranges::transform(kappa, flow.begin(), [](double entry) { return Vector(entry); });
    // Strong flows bring A near the edge of its range, which the differences must not pass.
    const double spacing = 2e-4 / (1 + tensorFromRows(kappa).norm() / 30);
    Dense jacobian(size(), size());
    const auto root = nearbyRoot(firstLanes(firstState()), [&](const Column& u) {
      for (Index k = 0; k < size(); ++k) {
        const auto across = [&](double reach) -> Column {
          const Column shift = reach * Column::Unit(size(), k);
          return (rateAt(flow, u + shift) - rateAt(flow, u - shift)) / (2 * reach);
        };
        jacobian.col(k) = (4 * across(spacing) - across(2 * spacing)) / 3;
      }
      return NewtonTerms{rateAt(flow, u), jacobian};
    });
    report.error.fill(HUGE_VAL);
    if (!root) return;

    const Observation<Vector> found = system().observe(flow, inLanes(root->unknowns).data());
    const Observation<Vector> moved = system().observe(flow, inLanes(root->unknowns + root->lastStep).data());
    Observation<double> change;
    for (std::size_t i = 0; i < kObservables; ++i) {
      report.values[i] = splitLanes(found[i])[0];
      change[i] = splitLanes(moved[i] - found[i])[0];
    }
    report.error = tensorSizes(change);
    const double growth = largestRealPart(jacobian);
    report.growthRate = growth > 1e-8 * jacobian.norm() ? growth : 0;
  }

 private:
  using State = std::array<Vector, ClosedRods::kStored.size()>;

  [[nodiscard]] Index size() const { return static_cast<Index>(rows()); }

  [[nodiscard]] Column firstLanes(const Vector* state) const {
    return Column::NullaryExpr(size(), [&](Index row) { return splitLanes(state[row])[0]; });
  }

  [[nodiscard]] static State inLanes(const Column& u) {
    State state;
    state.fill(Vector(0.0));
    for (Index row = 0; row < u.size(); ++row) state[row] = Vector(u(row));
    return state;
  }

  [[nodiscard]] Column rateAt(const Gradient<Vector>& flow, const Column& u) const {
    State rate;
    system().flowTerm(flow, inLanes(u).data(), rate.data(), nullptr);
    return firstLanes(rate.data());
  }
};

}  // namespace

std::unique_ptr<Field> makeOrientationClosure(const Settings& settings) {
  return std::make_unique<OrientationClosure>(settings);
}

}  // namespace rheokin
