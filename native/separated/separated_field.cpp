#include "separated/separated_field.hpp"

#include "reduction/galerkin_model.hpp"
#include "reduction/rheometer_field.hpp"
#include "separated/separated_material.hpp"
#include "separated/time_slab.hpp"
#include "stepping/error_ledger.hpp"

namespace rheokin {
namespace {

ProductSum stateAt(ProductSum history, const TimeSlab& slab, double time) {
  history.back() = slab.valuesAt(time).transpose() * history.back();
  return history;
}

class SeparatedField : public RheometerField {
 public:
  explicit SeparatedField(const Settings& settings)
      : RheometerField(settings),
        settings_(settings),
        limits_{settings.number("threshold", 1e-14, 0.5),
                static_cast<Index>(settings.count("terms", 1, 1e3))},
        earlyStep_(settings.number("dt", 1e-12, HUGE_VAL)),
        tensors_(kTensors + (settings.flag("isChain") ? 1 + settings.count("hasGyration", 0, 1) : 0)) {}

  [[nodiscard]] std::size_t tensors() const override { return tensors_; }

 protected:
  void prepare(Job& job) override {
    material_ =
        settings_.flag("isChain") ? makeSeparatedChain(settings_) : makeSeparatedMolecule(settings_, job);
    state_ = material_->start();
  }

  void integrate(const Drive& drive, Report& report, Job& job) override {
    material_->law().checkGradients(drive.kappa);
    if (coordinates_.empty()) coordinates_ = material_->coordinates();
    const double massBefore = material_->excessMass(state_);
    std::size_t next = 0;
    for (double time = 0; time < drive.duration;) {
      checkStepLimit(++report.steps, drive);
      const TimeSlab slab = slabFrom(time, drive);
      const ProductSum history = solveIn(slab, drive, job);
      for (; next < drive.times.size() && drive.times[next] <= slab.end(); ++next) {
        job.checkpoint();
        const double when = drive.times[next];
        record(next,
               material_->observe(when == 0 ? state_ : stateAt(history, slab, when), gradientAt(drive, when)),
               report);
      }
      time = slab.end();
      state_ = stateAt(history, slab, time);
      report.log.insert(report.log.end(), {time, static_cast<double>(history[0].cols())});
      job.setProgress(time / drive.duration);
    }
    lastGradient_ = gradientAt(drive, drive.duration);
    const Eigen::Array2d sizes = peaksOf(material_->observe(state_, lastGradient_));
    // Two thresholds can end at the same product, so no less than the threshold is believed.
    const double lost = limits_.threshold + std::abs(material_->excessMass(state_) - massBefore);
    report.error = {lost * sizes(0), lost * sizes(1)};
  }

  void solveSteady(std::span<const double> kappa, Report& report, Job& job) override {
    material_->law().checkGradients(kappa);
    const auto [observation, terms] = material_->steady(tensorFromRows(kappa), limits_, job);
    record(0, observation, report);
    const Eigen::Array2d unseen = (terms > 1 ? limits_.threshold : 0) * peaksOf(observation);
    report.error = {unseen(0), unseen(1)};
    report.log = {0, static_cast<double>(terms)};
  }

  void observeState(Report& report, const Job& /*job*/) override {
    record(0, material_->observe(state_, lastGradient_), report);
  }

 private:
  // The elements start short, for the layer that a change of the gradient causes, and grow as it relaxes.
  [[nodiscard]] TimeSlab slabFrom(double start, const Drive& drive) const {
    const double relaxation = drive.omega == 0 ? material_->law().rateFactors(gradientAt(drive, 0))(0) : 0;
    std::vector<double> edges = {start};
    while (std::ssize(edges) <= material_->elementsInSlab() && edges.back() < drive.duration) {
      const double time = edges.back();
      const double step = std::min(earlyStep_ * (1 + relaxation * time / 4), earlyStep_ / 4 + time);
      const double last = endOfSmoothFlow(material_->law(), drive, time);
      edges.push_back(time + 1.2 * step >= last ? last : time + step);
    }
    return TimeSlab(edges);
  }

  [[nodiscard]] ProductSum solveIn(const TimeSlab& slab, const Drive& drive, const Job& job) const {
    SeparatedSystem system = {coordinates_, {}};
    Coordinate& ofTime = system.coordinates.emplace_back(Coordinate{{0, 0, slab.derivative()}});
    for (int term = 0; term < static_cast<int>(material_->law().terms()); ++term) {
      const auto factor = [&](double time) {
        return material_->law().rateFactors(gradientAt(drive, time))(term);
      };
      ofTime.push_back({1 + term, 0, -slab.productWith(factor)});
      ProductSum forcing = material_->forcing(term);
      forcing.emplace_back(slab.integralsOf(factor).replicate(1, forcing[0].cols()));
      appendProducts(system.source, forcing);
    }
    ProductSum before = state_;
    before.back() = slab.valuesAt(slab.start()) * state_.back();
    appendProducts(system.source, before);
    PgdLimits limits = limits_;
    limits.isSound = [&](const ProductSum& history) {
      const double lost =
          material_->excessMass(stateAt(history, slab, slab.end())) - material_->excessMass(state_);
      return std::abs(lost) <= limits_.threshold;
    };
    return solveSeparated(system, limits, job);
  }

  Settings settings_;
  PgdLimits limits_;
  double earlyStep_;
  std::size_t tensors_;
  std::unique_ptr<SeparatedMaterial> material_;
  std::vector<Coordinate> coordinates_;
  ProductSum state_;
  Tensor lastGradient_ = Tensor::Zero();
};

}  // namespace

std::unique_ptr<Field> makeSeparatedField(const Settings& settings) {
  return std::make_unique<SeparatedField>(settings);
}

}  // namespace rheokin
