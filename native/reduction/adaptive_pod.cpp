// The reduced model runs through a window. Its residual drives an equation for the error, which a few
// backward Euler steps solve. If that error is too large, it joins the basis with its Krylov vectors, and the
// window is tried again. Otherwise the window joins the Karhunen-Loève decomposition of the past, whose modes
// are the next basis. A new vector is thus safe until a window has been accepted.
#include "reduction/adaptive_pod.hpp"

#include <optional>

#include "reduction/galerkin_model.hpp"
#include "reduction/pod.hpp"
#include "reduction/rheometer_field.hpp"
#include "stepping/error_ledger.hpp"

namespace rheokin {
namespace {

constexpr Index kWindowSteps = 8;
constexpr Index kMostModes = 400;
// Elements conserve their mass, so that with no shift they could not be factored.
constexpr double kLeastShift = 1e-7;

// Backward Euler steps of the error's equation, de/dt = M^-1 A e + residual.
class ErrorStep {
 public:
  ErrorStep(const AffineOperator& whole, const Tensor& kappa, double step, const Job& job)
      : system_(whole.under(kappa)),
        solver_(system_),
        shift_(kLeastShift * whole.law.rateFactors(kappa)(0) + 1 / step) {
    solver_.factorise(shift_, job);
  }

  Column take(const Column& error, const Column& residual, const Job& job) {
    return solver_.solve(system_.massTimes(shift_ * error + residual), job);
  }

 private:
  BlockTridiagonalSystem system_;
  ShiftedSolver solver_;
  double shift_;
};

class AdaptivePod : public RheometerField {
 public:
  explicit AdaptivePod(const Settings& settings)
      : RheometerField(settings), settings_(settings), threshold_(settings.number("threshold", 1e-14, 0.5)) {}

 protected:
  void prepare(Job& job) override {
    whole_ = makeAffineOperator(settings_, job);
    Dense basis(whole_.size(), 0);
    extendBasis(basis, whole_.start, whole_.conserved);
    model_.emplace(whole_, basis);
    state_ = model_->project(whole_.start);
    past_.resize(basis.cols(), 0);
  }

  void integrate(const Drive& drive, Report& report, Job& job) override {
    whole_.law.checkGradients(drive.kappa);
    steadyState_.resize(0);
    const double longest = drive.omega == 0 ? HUGE_VAL : 0.785 / drive.omega;
    double span = 0.25 / whole_.law.rateFactors(gradientAt(drive, 0)).cwiseAbs().sum();
    std::size_t next = 0;
    for (double time = 0; time < drive.duration;) {
      checkStepLimit(++report.steps, drive);
      span = std::min(span, longest);
      const double last = endOfSmoothFlow(whole_.law, drive, time);
      const double end = time + 1.25 * span >= last ? last : time + span;
      const std::optional<Window> window = fitWindow(drive, time, end - time, job);
      if (!window) {
        span = (end - time) / 2;
        if (span < 1e-12 * end)
          throw Failure(Failure::Kind::stalled, "no window of time meets the threshold");
        continue;
      }
      for (; next < drive.times.size() && drive.times[next] <= end; ++next) {
        job.checkpoint();
        record(next, observeWithin(*window, drive, drive.times[next]), report);
      }
      accept(*window);
      // Two thresholds can lead to one basis, and then only this shows its error. Its own steps damp it.
      for (const Index tensor : {0, 1}) report.error[tensor] += 2 * window->errors(tensor);
      time = end;
      span *= window->canGrow ? 2 : 1;
      report.log.insert(report.log.end(), {time, static_cast<double>(model_->size())});
      job.setProgress(time / drive.duration);
    }
    lastGradient_ = gradientAt(drive, drive.duration);
  }

  // With no step the error's equation is exact, so a few vectors end the search.
  void solveSteady(std::span<const double> entries, Report& report, Job& job) override {
    constexpr int kMostEnrichments = 12;
    whole_.law.checkGradients(entries);
    const Tensor kappa = tensorFromRows(entries);
    ErrorStep step(whole_, kappa, HUGE_VAL, job);
    Dense basis(whole_.size(), 0);
    for (int enrichment = 0; enrichment < kMostEnrichments; ++enrichment) {
      const GalerkinModel model(whole_, basis);
      const Column state = model.steadyState(kappa);
      const Column error = step.take(Column::Zero(whole_.size()), model.residual(kappa, state), job);
      const Column observation = model.observe(kappa, state);
      const Eigen::Array2d missed = peaksOf(changeIn(kappa, error));
      const bool isMet = (missed <= threshold_ * peaksOf(observation)).all();
      if (!isMet && extendBasis(basis, error, whole_.conserved)) continue;
      record(0, observation, report);
      report.error = {missed(0), missed(1)};
      report.log = {0, static_cast<double>(model.size())};
      steadyState_ = model.expand(state);
      return;
    }
    throw Failure(Failure::Kind::stalled, "the enrichment found no steady state");
  }

  void observeState(Report& report, const Job& /*job*/) override {
    record(0, model_->observe(lastGradient_, state_), report);
  }

  std::vector<double> densityOn(const Settings& grid, const Job& job) override {
    require(whole_.density != nullptr, "elements give no distribution. Leave out method.cells");
    return whole_.density(steadyState_.size() > 0 ? steadyState_ : model_->expand(state_), grid, job);
  }

 private:
  struct Window {
    double start;
    double step;
    Dense path;  // the states at the ends of its steps, and at its start
    Eigen::Array2d peaks = Eigen::Array2d::Zero();
    double peakNorm = 0;
    Eigen::Array2d errors = Eigen::Array2d::Zero();  // of the tensors, by the residual
    bool canGrow = true;
  };

  [[nodiscard]] Column changeIn(const Tensor& kappa, const Column& error) const {
    return weightedSum(whole_.outputs, whole_.law.outputFactors(kappa)).rightCols(whole_.size()) * error;
  }

  [[nodiscard]] Window runThrough(const Drive& drive, double start, double span, Index steps) const {
    Window window = {start, span / static_cast<double>(steps), state_.replicate(1, 1 + steps), peaks_,
                     peakNorm_};
    Dense propagator;
    for (Index k = 0; k < steps; ++k) {
      const double time = start + static_cast<double>(k) * window.step;
      if (k == 0 || drive.omega != 0) propagator = model_->propagator(drive, time, window.step);
      window.path.col(k + 1) = propagator * window.path.col(k);
      const Column observation =
          model_->observe(gradientAt(drive, time + window.step), window.path.col(k + 1));
      window.peaks = window.peaks.max(peaksOf(observation));
      window.peakNorm = std::max(window.peakNorm, window.path.col(k + 1).tail(model_->size()).norm());
    }
    return window;
  }

  // An error as a share of what is allowed. The unknowns are held more loosely than what is observed.
  [[nodiscard]] double excessOf(const Column& error, const Tensor& kappa, const Window& window) const {
    const double ofTensors = (peaksOf(changeIn(kappa, error)) / (window.peaks + 1e-290)).maxCoeff();
    return std::max(ofTensors, 0.1 * error.norm() / (window.peakNorm + 1e-290)) / threshold_;
  }

  // The error at the end of whichever step has the worst, and its excess.
  std::pair<Column, double> worstError(const Window& window, const Drive& drive, ErrorStep& step,
                                       const Job& job) const {
    Column error = Column::Zero(whole_.size());
    std::pair<Column, double> worst = {error, 0};
    for (Index k = 0; k < kWindowSteps; ++k) {
      const Tensor kappa = gradientAt(drive, window.start + (static_cast<double>(k) + 0.5) * window.step);
      error = step.take(error, model_->residual(kappa, window.path.middleCols<2>(k).rowwise().mean()), job);
      if (const double excess = excessOf(error, kappa, window); excess > worst.second)
        worst = {error, excess};
    }
    return worst;
  }

  // Enriches the basis until it holds the window. None is returned if the window is too long.
  std::optional<Window> fitWindow(const Drive& drive, double start, double span, const Job& job) {
    constexpr int kMostEnrichments = 8;
    ErrorStep step(whole_, gradientAt(drive, start + span / 2), span / kWindowSteps, job);
    for (int enrichments = 0; enrichments <= kMostEnrichments; ++enrichments) {
      Window window = runThrough(drive, start, span, kWindowSteps);
      // A projection can have a growing mode of its own.
      if (!(window.peakNorm < 1e100)) break;
      // Steps that are too long leave a residual which no mode would cure.
      const double ofSteps = drive.omega == 0 ? 0 : excessOfSteps(window, drive);
      if (ofSteps > 1) break;
      const auto [error, excess] = worstError(window, drive, step, job);
      if (excess > 1) {
        if (!enrich(error, step, job)) break;
        continue;
      }
      window.errors = peaksOf(changeIn(gradientAt(drive, start + span), error));
      window.canGrow = enrichments < kMostEnrichments / 2 && ofSteps < 0.1;
      return window;
    }
    return std::nullopt;
  }

  [[nodiscard]] double excessOfSteps(const Window& window, const Drive& drive) const {
    const double span = kWindowSteps * window.step;
    const Window coarse = runThrough(drive, window.start, span, kWindowSteps / 2);
    const Column change = model_->expand(coarse.path.rightCols<1>() - window.path.rightCols<1>());
    return excessOf(change, gradientAt(drive, window.start + span), window) / 3;
  }

  // Arnoldi's vectors of the backward Euler step, which are not stiff as those of the operator are.
  bool enrich(const Column& error, ErrorStep& step, const Job& job) {
    constexpr int kKrylovVectors = 2;
    if (model_->size() > kMostModes)
      throw Failure(Failure::Kind::tooCostly, "the basis grows past 400 modes");
    Dense basis = model_->basis();
    if (!extendBasis(basis, error, whole_.conserved)) return false;
    for (int i = 0; i < kKrylovVectors; ++i)
      extendBasis(basis, step.take(basis.rightCols<1>(), Column::Zero(whole_.size()), job), whole_.conserved);
    changeBasis(basis, Dense::Identity(basis.cols(), model_->size()));
    return true;
  }

  // `transfer` takes old amplitudes to new ones.
  void changeBasis(const Dense& basis, const Dense& transfer) {
    Column state(1 + basis.cols());
    state << 1, transfer * state_.tail(model_->size());
    state_ = state;
    past_ = transfer * past_;
    model_.emplace(whole_, basis);
  }

  [[nodiscard]] Column observeWithin(const Window& window, const Drive& drive, double time) const {
    const double steps = std::min<double>(std::floor((time - window.start) / window.step), kWindowSteps);
    const double from = window.start + steps * window.step;
    const Column state =
        model_->propagator(drive, from, time - from) * window.path.col(static_cast<Index>(steps));
    return model_->observe(gradientAt(drive, time), state);
  }

  void accept(const Window& window) {
    // The present state must be kept far better than the past.
    constexpr double kWeightOfPresent = 300;
    state_ = window.path.rightCols<1>();
    peaks_ = window.peaks;
    peakNorm_ = window.peakNorm;
    const double least = std::max(3 * threshold_, 1e-13) * peakNorm_;
    const Dense recent =
        window.path.bottomRightCorner(model_->size(), kWindowSteps) / std::sqrt(kWindowSteps);
    past_ = principalComponents(sideBySide(past_, recent), least / 10).weighted();
    const Dense modes =
        principalComponents(sideBySide(past_, kWeightOfPresent * state_.tail(model_->size())), least).modes;
    changeBasis(model_->basis() * modes, modes.transpose());
  }

  Settings settings_;
  double threshold_;
  AffineOperator whole_;
  std::optional<GalerkinModel> model_;
  Column state_;
  Dense past_;  // weighted modes of the earlier states, in the basis
  Eigen::Array2d peaks_ = Eigen::Array2d::Zero();
  double peakNorm_ = 0;
  Tensor lastGradient_ = Tensor::Zero();
  Column steadyState_;
};

}  // namespace

std::unique_ptr<Field> makeAdaptivePod(const Settings& settings) {
  return std::make_unique<AdaptivePod>(settings);
}

}  // namespace rheokin
