#include "separated/separated_field.hpp"

#include "reduction/galerkin_model.hpp"
#include "reduction/rheometer_field.hpp"
#include "separated/separated_material.hpp"
#include "stepping/error_ledger.hpp"

namespace rheokin {
namespace {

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
  }

  void integrate(const Drive& drive, Report& report, Job& job) override {
    material_->law().checkGradients(drive.kappa);
    std::size_t next = 0;
    const auto recordUntil = [&](double end, const auto& functionsAt) {
      for (; next < drive.times.size() && drive.times[next] <= end; ++next) {
        job.checkpoint();
        const double when = drive.times[next];
        record(next, material_->observe(functionsAt(when), gradientAt(drive, when)), report);
      }
    };
    recordUntil(0, [&](double /*time*/) { return atEnd_; });
    for (double time = 0; time < drive.duration;) {
      checkStepLimit(++report.steps, drive);
      const TimeSlab slab = slabFrom(time, drive);
      const Index products = material_->advance(slab, atEnd_, drive, limits_, job);
      time = slab.end();
      recordUntil(time, [&](double when) { return slab.valuesAt(when); });
      atEnd_ = slab.valuesAt(time);
      report.log.insert(report.log.end(), {time, static_cast<double>(products)});
      job.setProgress(time / drive.duration);
    }
    lastGradient_ = gradientAt(drive, drive.duration);
    // Two thresholds can end at the same product, so no less than the threshold is believed.
    const Eigen::Array2d unseen = limits_.threshold * peaksOf(material_->observe(atEnd_, lastGradient_));
    report.error = {unseen(0), unseen(1)};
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
    record(0, material_->observe(atEnd_, lastGradient_), report);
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

  Settings settings_;
  PgdLimits limits_;
  double earlyStep_;
  std::size_t tensors_;
  std::unique_ptr<SeparatedMaterial> material_;
  Column atEnd_ = Column::Ones(1);  // the values of the latest slab's functions
  Tensor lastGradient_ = Tensor::Zero();
};

}  // namespace

std::unique_ptr<Field> makeSeparatedField(const Settings& settings) {
  return std::make_unique<SeparatedField>(settings);
}

}  // namespace rheokin
