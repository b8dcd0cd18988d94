#include "trained/greedy.hpp"

#include <numbers>
#include <numeric>

#include "reduction/discretisations.hpp"
#include "reduction/pod.hpp"
#include "trained/certified_model.hpp"

namespace rheokin {
namespace {

struct GreedyStep {
  std::size_t stage;
  double dt;
};

// Each has a row for every step, and a column for every history.
struct GreedyRun {
  Dense shearChanges;  // by the feedback
  Dense squaredBounds;
  Dense stabilities;
  Dense norms;
};

class Greedy {
 public:
  Greedy(const Settings& settings, const Job& job)
      : job_(job),
        whole_(makeAffineOperator(settings.with({{"discretisation", "harmonic-rods"}}), job)),
        histories_(settings),
        feedback_(settings.number("feedback", 0, HUGE_VAL)),
        widths_(settings.numbers("widths")) {
    constexpr Index kMostUnknowns = 1200;
    constexpr double kMostSteps = 4e6;
    if (whole_.size() > kMostUnknowns)
      throw Failure(Failure::Kind::tooCostly, "a certificate takes at most 1200 harmonics");
    require(widths_.empty() || widths_.size() == histories_.count, "each point needs a width");
    const double longest = settings.number("dt", 1e-12, HUGE_VAL);
    double mostStrain = 0;
    for (std::size_t stage = 0; stage < histories_.durations.size(); ++stage) {
      const double count = std::ceil(histories_.durations[stage] / longest - 1e-9);
      if ((count + static_cast<double>(steps_.size())) * static_cast<double>(histories_.count) > kMostSteps)
        throw Failure(Failure::Kind::tooCostly, "the training takes too many steps");
      steps_.insert(steps_.end(), static_cast<std::size_t>(count),
                    {stage, histories_.durations[stage] / count});
      for (std::size_t history = 0; history < histories_.count; ++history) {
        const Column factors = whole_.law.rateFactors(histories_.gradientOf(history, stage));
        mostStrain =
            std::max(mostStrain, factors.tail(factors.size() - 1).lpNorm<1>() / (factors(0) + 1e-290));
      }
    }
    stability_ = stabilityTable(whole_, mostStrain, job);
  }

  GreedyOutcome train(Index mostModes) const {
    constexpr Index kModesPerPass = 2;
    Dense basis(whole_.size(), 0);
    GreedyOutcome outcome = {certifiedModel(whole_, basis, stability_), {}};
    GreedyRun run = runAll(outcome.model);
    const Column roots = (-whole_.matrices[0].diagonal()).cwiseSqrt();
    // These are orthonormal in the H1 seminorm once they are divided by the roots.
    Dense seminormed(whole_.size(), 0);
    while (basis.cols() < mostModes) {
      Index worst = 0;
      run.squaredBounds.colwise().maxCoeff().maxCoeff(&worst);
      const Dense truth = roots.asDiagonal() * trueStates(worst, run.shearChanges.col(worst));
      const Dense missed = truth - seminormed * (seminormed.transpose() * truth);
      const Dense modes = principalComponents(missed, 1e-14 * truth.norm()).modes;
      const Index before = basis.cols();
      for (Index i = 0; i < std::min({kModesPerPass, modes.cols(), mostModes - before}); ++i) {
        if (extendBasis(seminormed, modes.col(i), whole_.conserved))
          extendBasis(basis, seminormed.rightCols<1>().cwiseQuotient(roots), whole_.conserved);
      }
      if (basis.cols() == before) break;
      outcome.model = certifiedModel(whole_, basis, stability_);
      run = runAll(outcome.model);
    }
    if (!widths_.empty()) outcome.coupled = {coupledEstimate(run), coupledError(run)};
    return outcome;
  }

 private:
  [[nodiscard]] Tensor gradientOf(std::size_t history, std::size_t step, double shearChange) const {
    Tensor kappa = histories_.gradientOf(history, steps_[step].stage);
    kappa(0, 1) += shearChange;
    return kappa;
  }

  // The steps of one history in all the harmonics.
  [[nodiscard]] Dense trueStates(Index history, const Column& shearChanges) const {
    Dense states(whole_.size(), steps_.size());
    Column state = whole_.start;
    for (std::size_t first = 0, step = 0; step < steps_.size(); first = step) {
      const BlockTridiagonalSystem system =
          whole_.under(gradientOf(history, step, shearChanges(static_cast<Index>(step))));
      ShiftedSolver solver(system);
      solver.factorise(1 / steps_[first].dt, job_);
      do {
        state = solver.solve(state / steps_[step].dt + system.forcing, job_);
        states.col(static_cast<Index>(step++)) = state;
      } while (feedback_ == 0 && step < steps_.size() && steps_[step].stage == steps_[first].stage);
    }
    return states;
  }

  [[nodiscard]] GreedyRun runAll(const ReducedModel& model) const {
    const Dense zeros = Dense::Zero(std::ssize(steps_), static_cast<Index>(histories_.count));
    GreedyRun run = {zeros, zeros, zeros, zeros};
    const double operations = static_cast<double>(zeros.size()) * std::pow(model.size() + 10, 3);
    job_.parallelFor(ceilDivide(histories_.count, Vector::size), operations,
                     [&](std::size_t block) { runBlock(model, block * Vector::size, run); });
    return run;
  }

  void runBlock(const ReducedModel& model, std::size_t first, GreedyRun& run) const {
    CertifiedStepper stepper(model);
    AlignedVector<Vector> state(model.size() + 1, Vector(0.0));
    const std::size_t count = std::min(Vector::size, histories_.count - first);
    Vector shearChange(0.0);
    for (std::size_t step = 0; step < steps_.size(); ++step) {
      job_.checkpoint();
      const auto keep = [&](Dense& table, const Vector& values) {
        for (std::size_t lane = 0; lane < count; ++lane)
          table(static_cast<Index>(step), static_cast<Index>(first + lane)) = values.get(lane);
      };
      if (feedback_ != 0 || step == 0 || steps_[step].stage != steps_[step - 1].stage) {
        Gradient<Vector> kappa;
        for (std::size_t i = 0; i < kGradientSize; ++i) {
          kappa[i] = gatherLanes<Vector>([&](std::size_t lane) {
            return entriesOf(gradientOf(first + std::min(lane, count - 1), step, shearChange.get(lane)))[i];
          });
        }
        stepper.setGradient(kappa);
      }
      stepper.step(steps_[step].dt, state.data());
      keep(run.shearChanges, shearChange);
      if (feedback_ != 0) shearChange = -feedback_ * stepper.observe(state.data())[componentOf(0, 1)];
      if (model.tables.empty()) continue;
      keep(run.squaredBounds, state.back());
      keep(run.stabilities, stepper.stability());
      keep(run.norms,
           squareRoot(std::inner_product(state.begin(), state.end() - 1, state.begin(), Vector(0.0))));
    }
  }

  [[nodiscard]] double overGap(const Column& values) const {
    return Column::Map(widths_.data(), values.size()).dot(values);
  }

  // The paper's density integrates to 1, so its norms are ours over sqrt(4 pi). With I the integral of d²,
  //
  //   e_k = ((1 + Gamma dt) e_(k-1) + Gamma dt I_(k-1)) / (1 + dt sigma),    estimate² = gain (I_(k-1) +
  //   e_k).
  [[nodiscard]] double coupledEstimate(const GreedyRun& run) const {
    constexpr double kAllowance = 0.1;
    const double area = 4 * std::numbers::pi;
    const double gain = 18 * std::numbers::pi * feedback_ * feedback_;
    double consistency = 0;
    double ofBounds = 0;
    for (Index step = 0; step < run.norms.rows(); ++step) {
      if (step > 0) ofBounds = overGap(run.squaredBounds.row(step - 1)) / area;
      const double largestNorm = (run.norms.row(step) + run.squaredBounds.row(step).cwiseSqrt()).maxCoeff();
      const double reach = std::numbers::inv_sqrtpi + kAllowance + largestNorm / std::sqrt(area);
      const double dt = steps_[step].dt;
      const double growth = dt * gain * reach * reach / whole_.law.constants().rest;
      consistency =
          ((1 + growth) * consistency + growth * ofBounds) / (1 + dt * run.stabilities.row(step).minCoeff());
    }
    return std::sqrt(gain * (ofBounds + consistency));
  }

  [[nodiscard]] double coupledError(const GreedyRun& run) const {
    const Dense identity = Dense::Identity(whole_.size(), whole_.size());
    const GreedyRun truth = runAll(ReducedModel::projected(whole_, identity, identity));
    return std::sqrt(
        overGap((truth.shearChanges - run.shearChanges).bottomRows<1>().transpose().cwiseAbs2()));
  }

  const Job& job_;
  AffineOperator whole_;
  Histories histories_;
  double feedback_;
  std::span<const double> widths_;
  std::vector<GreedyStep> steps_;
  Dense stability_;
};

}  // namespace

GreedyOutcome trainGreedily(const Settings& settings, const Job& job) {
  return Greedy(settings, job).train(static_cast<Index>(settings.count("modes", 1, 1e3)));
}

}  // namespace rheokin
