// The memory integral of the model of stretch_law.hpp. The orientation depends on the past of the stretch L,
// which is found by collocation, as a polynomial over each step.
#include <numbers>

#include "linear/dense_inverse.hpp"
#include "melt/memory_field.hpp"
#include "melt/stretch_law.hpp"
#include "stepping/error_ledger.hpp"

namespace rheokin {
namespace {

constexpr Index kStepDegree = 8;
// The values at the nodes of a step, or the coefficients of a polynomial over it, in x from -1 to 1.
using Nodal = Eigen::Matrix<double, kStepDegree + 1, 1>;

// Chebyshev's extrema. The equation holds at all but the first, which damps a stiff stretch fully.
struct Collocation {
  explicit Collocation(const Job& job) {
    Dense slopes = Dense::Zero(kStepDegree + 1, kStepDegree + 1);
    for (Index i = 0; i <= kStepDegree; ++i) {
      nodes(i) = -std::cos(std::numbers::pi * static_cast<double>(i) / kStepDegree);
      for (Index n = 0; n <= kStepDegree; ++n) toPowers(i, n) = std::pow(nodes(i), n);
      for (Index n = 1; n <= kStepDegree; ++n) slopes(i, n) = static_cast<double>(n) * toPowers(i, n - 1);
    }
    invert(toPowers, job);
    derivative = slopes.lazyProduct(toPowers);
  }

  [[nodiscard]] Nodal powersOf(const Nodal& values) const {
    Nodal powers = toPowers * (values.array() - values(0)).matrix();
    powers(0) += values(0);
    return powers;
  }

  Nodal nodes;
  Dense toPowers = Dense(kStepDegree + 1, kStepDegree + 1);
  Dense derivative;
};

template <class Lane>
Lane valueOf(const Nodal& powers, const Lane& x) {
  Lane sum(0.0);
  for (Index n = kStepDegree; n >= 0; --n) sum = sum * x + powers(n);
  return sum;
}

// The size of the last two Chebyshev coefficients.
double tailOf(const Nodal& powers) {
  return std::ldexp(std::abs(powers(kStepDegree)) + 2 * std::abs(powers(kStepDegree - 1)), 1 - kStepDegree);
}

struct StretchStep {
  PastFlow flow;
  Nodal excess;   // L - 1
  Nodal renewal;  // the rate of loss

  // The integral of the renewal from x to 1, to which a segment's survival is exponential.
  template <class Lane>
  [[nodiscard]] Lane lossFrom(const Lane& x) const {
    const Nodal integral = renewal.array() / Nodal::LinSpaced(1, kStepDegree + 1).array();
    return flow.length / 2 * (integral.sum() - x * valueOf(integral, x));
  }
};

class MeadLarsonDoi : public MemoryField {
 public:
  explicit MeadLarsonDoi(const Settings& settings)
      : MemoryField(settings), law_{settings.number("tauRatio", 1e-9, 1e9)} {}

 protected:
  void integrate(const Drive& drive, Report& report, Job& job) override {
    const Collocation rule(job);
    const PastFlow whole = startOf(drive.kappa, drive.omega, drive.duration);
    const double longest = drive.omega == 0 ? HUGE_VAL : 2 / drive.omega;
    double wanted = 1 / (1 + whole.rate() + law_.tauRatio);
    std::size_t output = 0;
    double ofSteps = 0;
    for (double time = 0; time < drive.duration;) {
      PastFlow flow = whole;
      const double length = std::min(wanted, longest);
      flow.end = time + 1.1 * length < drive.duration ? time + length : drive.duration;
      flow.length = flow.end - time;
      if (!(flow.length > 1e-14 * time && excess_ < 1e70)) throwDiverged(time);
      StretchStep step = {flow, {}, {}};
      const double ratio = solveStep(step, rule, report, job);
      checkStepLimit(report.steps, drive);
      wanted = flow.length * std::clamp(0.8 * std::pow(ratio, -1.0 / kStepDegree), 0.25, 3.0);
      if (ratio > 1) continue;
      ofSteps += ratio * tolerance() * peakStress_;
      for (; output < drive.times.size() && drive.times[output] <= flow.end; ++output) {
        const double x = 2 * (drive.times[output] - time) / flow.length - 1;
        const double excess = valueOf(step.excess, x);
        record(output, StretchLaw::tension(excess), orientationAt(step, x, job), report);
      }
      excess_ = step.excess.sum();
      past_.push_back(step);
      time = flow.end;
      job.setProgress(time / drive.duration);
    }
    report.error[0] += ofSteps;
  }

  void solveSteady(std::span<const double> kappa, Report& report, Job& job) override {
    const PastFlow flow = startOf(kappa, 0, HUGE_VAL);
    const Symmetric<double> strain = symmetricPart(flow.kappa);
    const auto pullAt = [&](double excess) {
      const double renewal = law_.renewal(excess);
      AgeIntegral integral(tolerance(), job);
      const double oldest = -std::log(integral.negligibleShare()) / renewal;
      integral.add(flow, 0, oldest, [&](const Vector& age) { return renewal * xsimd::exp(-renewal * age); });
      integral.pass(flow, oldest);
      integral.addRest(integral.negligibleShare());
      report.error = {};
      record(0, StretchLaw::tension(excess), integral, report);
      return contract(strain, integral.deviation());
    };
    const double excess = law_.steadyExcess(pullAt, std::sqrt(contract(strain, strain)), tolerance() / 10);
    const std::vector<double> before = report.values;
    pullAt(excess);
    for (std::size_t i = 0; i < kObservables; ++i)
      report.error[i / kComponents] += std::abs(report.values[i] - before[i]);
  }

 private:
  static constexpr int kMostIterations = 16;

  // Adds the segments born in a step before x, of which `surviving` outlast the time since x. Returns how
  // many of the earlier ones do.
  static double sumStep(const StretchStep& step, double x, double surviving, AgeIntegral& integral) {
    PastFlow flow = step.flow;
    flow.length *= (x + 1) / 2;
    flow.end -= step.flow.length - flow.length;
    const double sinceX = step.lossFrom(x);
    integral.add(flow, 0, flow.length, [&](const Vector& back) {
      const Vector birth = x - 2 / step.flow.length * back;
      return surviving * valueOf(step.renewal, birth) * xsimd::exp(sinceX - step.lossFrom(birth));
    });
    integral.pass(flow, flow.length);
    return surviving * std::exp(sinceX - step.lossFrom(-1.0));
  }

  // Adds the segments born before the present step, of which so many survive.
  void sumPast(double surviving, AgeIntegral& integral) const {
    for (auto step = past_.rbegin(); step != past_.rend() && surviving > integral.negligibleShare(); ++step)
      surviving = sumStep(*step, 1, surviving, integral);
    integral.addRest(surviving);
  }

  [[nodiscard]] AgeIntegral orientationAt(const StretchStep& step, double x, const Job& job) const {
    AgeIntegral integral(tolerance(), job);
    sumPast(sumStep(step, x, 1, integral), integral);
    return integral;
  }

  // The mean A - I/3 at each node of the segments born before the step. The stretch in it does not change
  // that.
  std::array<Symmetric<double>, kStepDegree + 1> inherited(const PastFlow& whole, const Collocation& rule,
                                                           Report& report, const Job& job) const {
    std::array<Symmetric<double>, kStepDegree + 1> deviations{};
    Nodal work = Nodal::Zero();
    job.parallelFor(kStepDegree, 1e5 * static_cast<double>(past_.size()), [&](std::size_t task) {
      const auto node = static_cast<Index>(task) + 1;
      PastFlow flow = whole;
      flow.end -= whole.length * (1 - rule.nodes(node)) / 2;
      AgeIntegral integral(tolerance() / 10, job);
      integral.pass(flow, whole.length * (1 + rule.nodes(node)) / 2);
      sumPast(1, integral);
      deviations[node] = integral.deviation();
      work(node) = integral.work();
    });
    report.steps += work.sum();
    return deviations;
  }

  // Newton's method for the retraction, with the orientation one iteration behind. Returns the step's error
  // over the tolerance.
  double solveStep(StretchStep& step, const Collocation& rule, Report& report, const Job& job) {
    const double length = step.flow.length;
    const auto earlier = inherited(step.flow, rule, report, job);
    Nodal excess = Nodal::Constant(excess_);
    for (int iteration = 0; iteration < kMostIterations; ++iteration) {
      step.renewal = rule.powersOf(excess.unaryExpr([&](double value) { return law_.renewal(value); }));
      Dense jacobian = 2 / length * rule.derivative.bottomRightCorner(kStepDegree, kStepDegree);
      Column residual =
          2 / length * rule.derivative.bottomRows(kStepDegree) * (excess.array() - excess_).matrix();
      double stress = peakStress_;
      for (Index node = 1; node <= kStepDegree; ++node) {
        AgeIntegral integral(tolerance() / 10, job);
        const double surviving = sumStep(step, rule.nodes(node), 1, integral);
        report.steps += 1 + integral.work();
        const Symmetric<double> deviation = combination(1.0, integral.deviation(), surviving, earlier[node]);
        const double gain = std::cos(step.flow.omega * (step.flow.end - length * (1 - rule.nodes(node)) / 2));
        const double y = excess(node);
        const double growth = gain * contract(symmetricPart(step.flow.kappa), deviation) - law_.retraction(y);
        residual(node - 1) -= (1 + y) * growth;
        jacobian(node - 1, node - 1) += law_.stiffness(y) - growth;
        stress = std::max(stress, tensorSizes(observeMelt(StretchLaw::tension(y), deviation))[0]);
      }
      invert(jacobian, job);
      const Column change = -jacobian * residual;
      excess.tail(kStepDegree) += change;
      if (!(excess.minCoeff() > -1 && excess.allFinite())) break;

      // An error in L acts on the stress directly, and on the survival for as long as the step or a segment
      // lasts.
      const double stretch = 1 + excess.maxCoeff();
      const double span = std::min(length, 1 / std::abs(law_.renewal(excess_)));
      const double ofStress = 10 * stretch / (tolerance() * stress + 1e-15);
      const double ofSurvival = span / tolerance();
      const double sensitivity = ofStress + ofSurvival * (2 + law_.tauRatio) / (stretch * stretch);
      if (change.cwiseAbs().maxCoeff() * sensitivity > 0.3) continue;
      step.excess = rule.powersOf(excess);
      step.renewal = rule.powersOf(excess.unaryExpr([&](double value) { return law_.renewal(value); }));
      const double ratio = std::max(ofStress * tailOf(step.excess), ofSurvival * tailOf(step.renewal));
      if (ratio <= 1) peakStress_ = stress;
      // A longer step would need yet more iterations.
      return iteration > kMostIterations / 2 ? std::max(ratio, 0.2) : ratio;
    }
    return 100;
  }

  StretchLaw law_;
  double excess_ = 0;
  double peakStress_ = 0;
  std::vector<StretchStep> past_;
};

}  // namespace

std::unique_ptr<Field> makeMeadLarsonDoi(const Settings& settings) {
  return std::make_unique<MeadLarsonDoi>(settings);
}

}  // namespace rheokin
