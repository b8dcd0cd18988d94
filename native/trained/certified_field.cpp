#include "trained/certified_field.hpp"

#include "core/lane_field.hpp"
#include "stepping/error_ledger.hpp"
#include "trained/certified_model.hpp"
#include "trained/greedy.hpp"
#include "trained/residual_watch.hpp"

namespace rheokin {
namespace {

class CertifiedField : public LaneField<Vector> {
 public:
  explicit CertifiedField(const Settings& settings)
      : LaneField(settings),
        settings_(settings),
        watch_(settings),
        longestStep_(settings.number("dt", 1e-12, HUGE_VAL)) {
    const std::span<const double> numbers = settings.numbers("reducedModel");
    if (!numbers.empty()) model_ = ReducedModel::fromNumbers(numbers);
    setRows(1 + (numbers.empty() ? settings.count("modes", 1, 1e3) : model_.size()));
  }

 protected:
  void prepare(Job& job) override {
    if (model_.rates.empty())
      model_ =
          trainGreedily(settings_.with({{"dt", settings_.number("trainingStep", 0, HUGE_VAL)}}), job).model;
    require(!model_.tables.empty(), "the reduced model has no certificate");
    allocateState();
    std::fill_n(stateOf(0), blocks() * rows(), Vector(0.0));
    presentKappa_.assign(points() * kGradientSize, 0);
  }

  void keepState(Archive& archive, const Job& job) override {
    LaneField::keepState(archive, job);
    archive.keep(presentKappa_);
    watch_.keepState(archive);
  }

  void changeGradient(std::span<const double> kappa) override {
    presentKappa_.assign(kappa.begin(), kappa.end());
  }

  void observeState(Report& report, const Job& /*job*/) override {
    CertifiedStepper stepper(model_);
    for (std::size_t block = 0; block < blocks(); ++block) {
      stepper.setGradient(gradientOf(block, presentKappa_));
      record(0, block, stepper.observe(stateOf(block)), report);
    }
  }

  void integrate(const Drive& drive, Report& report, Job& job) override {
    constexpr std::size_t kBlocksPerTask = 16;
    model_.law.checkGradients(drive.kappa);
    report.steps = std::ceil(drive.duration / longestStep_) + static_cast<double>(drive.times.size());
    checkStepLimit(report.steps, drive);
    const std::size_t tasks = ceilDivide(blocks(), kBlocksPerTask);
    Dense bounds = Dense::Zero(std::ssize(drive.times), static_cast<Index>(tasks));
    job.parallelFor(tasks, report.steps * static_cast<double>(points()) * std::pow(rows(), 3),
                    [&](std::size_t task) {
                      CertifiedStepper stepper(model_);
                      for (std::size_t block = task * kBlocksPerTask;
                           block < std::min(blocks(), (task + 1) * kBlocksPerTask); ++block) {
                        double time = 0;
                        for (Index i = 0; i < bounds.rows(); time = drive.times[i++]) {
                          cover(stepper, block, drive, {time, drive.times[i]}, job);
                          record(i, block, stepper.observe(stateOf(block)), report);
                          double& bound = bounds(i, static_cast<Index>(task));
                          bound = std::max(bound, largestLane<Vector>(stepper.stressBound(stateOf(block))));
                        }
                        if (time < drive.duration) cover(stepper, block, drive, {time, drive.duration}, job);
                      }
                    });
    for (Index i = 0; i < bounds.rows(); ++i)
      report.log.insert(report.log.end(), {drive.times[i], bounds.row(i).maxCoeff()});
    report.symptoms = watch_.worst();
  }

  void solveSteady(std::span<const double> kappa, Report& report, Job& /*job*/) override {
    constexpr double kEndlessStep = 1e30;
    model_.law.checkGradients(kappa);
    CertifiedStepper stepper(model_);
    AlignedVector<Vector> state(rows(), Vector(0.0));
    stepper.setGradient(gradientOf(0, kappa));
    takeStep(stepper, kEndlessStep, state.data());
    record(0, 0, stepper.observe(state.data()), report);
    report.symptoms = watch_.worst();
  }

 private:
  // Rods cannot stretch, so their stress is no symptom.
  void takeStep(CertifiedStepper& stepper, double dt, Vector* state) const {
    watch_.check(stepper.step(dt, state), stepper.rate(), Vector(0.0));
  }

  void cover(CertifiedStepper& stepper, std::size_t block, const Drive& drive, std::array<double, 2> span,
             const Job& job) const {
    const auto steps = static_cast<std::size_t>(std::ceil((span[1] - span[0]) / longestStep_ * (1 - 1e-9)));
    const double dt = (span[1] - span[0]) / static_cast<double>(steps);
    const auto setGradientAt = [&](double time) {
      Gradient<Vector> kappa = gradientOf(block, drive.kappa);
      for (Vector& entry : kappa) entry *= std::cos(drive.omega * time);
      stepper.setGradient(kappa);
    };
    setGradientAt(span[1]);
    for (std::size_t step = 1; step <= steps; ++step) {
      job.checkpoint();
      if (drive.omega != 0) setGradientAt(span[0] + static_cast<double>(step) * dt);
      takeStep(stepper, dt, stateOf(block));
    }
  }

  Settings settings_;
  ResidualWatch watch_;
  double longestStep_;
  ReducedModel model_;
  std::vector<double> presentKappa_;
};

}  // namespace

std::unique_ptr<Field> makeCertifiedField(const Settings& settings) {
  return std::make_unique<CertifiedField>(settings);
}

std::vector<double> trainCertifiedModel(const Settings& settings, const Job& job) {
  const auto [model, coupled] = trainGreedily(settings, job);
  std::vector<double> numbers = {static_cast<double>(model.size()), coupled.estimate, coupled.measured};
  std::ranges::copy(model.toNumbers(), std::back_inserter(numbers));
  return numbers;
}

}  // namespace rheokin
