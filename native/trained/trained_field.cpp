#include "trained/trained_field.hpp"

#include <Eigen/Eigenvalues>
#include <map>
#include <numeric>

#include "core/symmetric.hpp"
#include "stepping/extrapolated_field.hpp"
#include "trained/block_product.hpp"
#include "trained/residual_watch.hpp"
#include "trained/snapshot_pod.hpp"

namespace rheokin {
namespace {

// The modes of each copy of each family, among those from `first` up to `end`.
std::map<std::pair<double, double>, std::vector<Index>> copiesAmong(const Dense& table, Index first,
                                                                    Index end) {
  std::map<std::pair<double, double>, std::vector<Index>> copies;
  for (Index mode = first; mode < end; ++mode)
    copies[{table(mode, kModeFamily), table(mode, kModeCopy)}].push_back(mode);
  return copies;
}

// Its columns are new modes in terms of the old. They put each copy's modes side by side, and make the
// relaxation diagonal but for any complex pair. The first row and column keep the constant.
Dense relaxationModes(const ReducedModel& model, Index count) {
  Dense change = Dense::Zero(1 + count, 1 + count);
  change(0, 0) = 1;
  Dense ofFamily;
  Index next = 1;
  for (const auto& [key, modes] : copiesAmong(model.tables[0], 0, count)) {
    if (key.second == 0) {
      const Dense relaxation = model.rates[0].rightCols(model.size())(modes, modes);
      ofFamily = Eigen::EigenSolver<Dense>(relaxation).pseudoEigenvectors().colwise().normalized();
    }
    require(ofFamily.rows() == std::ssize(modes), "the copies of a family must be alike");
    change.bottomRows(count)(modes, Eigen::seqN(next, ofFamily.cols())) = ofFamily;
    next += ofFamily.cols();
  }
  return change;
}

// A Nonlinear System of the Extrapolator, since the diffusivity of fibres depends on the gradient.
class TrainedSystem {
 public:
  using Lane = ReducedLanes;
  static constexpr bool kIsNonlinear = true;

  struct Flow {
    TermFactors ofRates;
    TermFactors ofOutputs;
    Lane rate;  // the diffusivity and the size of the gradient
    double strength;
  };
  // The step times the diffusivity.
  using Relaxation = Lane;

  explicit TrainedSystem(const Settings& settings)
      : model_(ReducedModel::fromNumbers(settings.numbers("reducedModel"))),
        count_(wholeModes(model_, static_cast<Index>(settings.count("modes", 1, 1e6)))),
        watch_(settings) {}

  void prepare(const Job& /*job*/) {
    const Dense change = relaxationModes(model_, count_);
    const Dense inverse = change.bottomRightCorner(count_, count_).inverse();
    std::vector<Index> next;
    const Index end = wholeModes(model_, count_ + std::min(count_ + 8, kMostTested));
    for (const auto& [key, modes] :
         copiesAmong(model_.tables[0], count_, std::min(end, count_ + kMostTested)))
      next.insert(next.end(), modes.begin(), modes.end());
    const Column effects = model_.tables[0](next, Index{kModeWeight}).cwiseSqrt();
    std::vector<Dense> residuals;
    for (const Dense& rate : model_.rates)
      residuals.emplace_back(effects.asDiagonal() * rate(next, Eigen::seqN(0, 1 + count_)) * change);
    model_.keepFirst(count_);
    for (Dense& rate : model_.rates) rate = inverse * rate * change;
    for (Dense& output : model_.outputs) output *= change;
    decays_ = (-model_.rates[0].diagonal(1)).cwiseMax(0);
    rates_ = BlockProduct(model_.rates);
    outputs_ = BlockProduct(model_.outputs);
    residuals_ = BlockProduct(residuals);
  }

  void checkGradients(std::span<const double> kappa) const { model_.law.checkGradients(kappa); }
  [[nodiscard]] const ReducedModel& model() const { return model_; }
  [[nodiscard]] const ResidualWatch& watch() const { return watch_; }
  [[nodiscard]] std::size_t rows() const { return count_; }
  [[nodiscard]] std::size_t observedRows() const { return count_; }
  [[nodiscard]] std::vector<double> start(const Job& /*job*/) const { return std::vector<double>(count_); }
  [[nodiscard]] static bool mayCreep() { return false; }
  [[nodiscard]] Lane leastStress(const Flow& flow) const {
    return 1e-4 * model_.law.constants().viscous * flow.rate;
  }
  [[nodiscard]] static bool isPhysical(const Observation<Lane>& observation) {
    return isAtMost(magnitude(observation[kComponents]), Lane(1e12));
  }

  [[nodiscard]] Flow flow(const Gradient<Lane>& kappa) const {
    Flow flow;
    const auto [rest, interaction, viscous] = model_.law.constants();
    Lane diffusivity(rest);
    if (interaction != 0) {
      const Symmetric<Lane> strain = symmetricPart(kappa);
      diffusivity += interaction * squareRoot(2.0 * contract(strain, strain));
    }
    flow.ofRates[0] = flow.rate = diffusivity;
    flow.ofOutputs[0] = 1.0;
    for (std::size_t term = 1; term < model_.law.terms(); ++term) {
      const Gradient<double>& projection = model_.law.projections()[term - 1];
      const Lane amount = std::inner_product(kappa.begin(), kappa.end(), projection.begin(), Lane(0.0));
      flow.ofRates[term] = flow.ofOutputs[term] = amount;
      flow.rate += magnitude(amount);
    }
    flow.strength = largestLane<Lane>(flow.rate);
    return flow;
  }

  void flowTerm(const Flow& flow, const Lane* u, Lane* out, const Lane* /*upcoming*/) const {
    rates_.apply(flow.ofRates, u, out);
  }

  [[nodiscard]] static Lane relaxation(double h, const Flow& flow, const Lane* /*u*/, const Job& /*job*/) {
    return h * flow.ofRates[0];
  }

  void eulerStep(const Lane& relaxation, double h, const Lane* u, const Lane* term, Lane* out) const {
    const bool isShared = model_.law.constants().interaction == 0;
    const double shared = relaxation.part[0].get(0);
    for (Index row = 0; row < count_; ++row) {
      const Lane weight =
          isShared ? Lane(h / (1 + decays_(row) * shared)) : h / (1.0 + decays_(row) * relaxation);
      out[row] = u[row] + weight * term[row];
    }
  }

  [[nodiscard]] Observation<Lane> observe(const Flow& flow, const Lane* u) const {
    Observation<Lane> observation;
    outputs_.apply(flow.ofOutputs, u, observation.data());
    return observation;
  }

  void inspect(const Flow& flow, const Lane* u, const Observation<Lane>& observation) const {
    std::array<Lane, kMostTested> rates;
    residuals_.apply(flow.ofRates, u, rates.data());
    const Lane squares =
        std::inner_product(rates.begin(), rates.begin() + residuals_.rows(), rates.begin(), Lane(0.0));
    const Lane stress = tensorSizes(observation)[0];
    // A viscous stress is no measure of the state.
    const Lane size = model_.law.constants().viscous == 0 ? 1.0 + stress : 1.0;
    watch_.check(squareRoot(squares), size * flow.rate, stress);
  }

 private:
  static constexpr Index kMostTested = 192;

  ReducedModel model_;
  Index count_;
  ResidualWatch watch_;
  Column decays_;
  BlockProduct rates_;
  BlockProduct outputs_;
  BlockProduct residuals_;
};

class TrainedField : public ExtrapolatedField<TrainedSystem> {
 public:
  using ExtrapolatedField::ExtrapolatedField;

 protected:
  void integrate(const Drive& drive, Report& report, Job& job) override {
    ExtrapolatedField::integrate(drive, report, job);
    report.symptoms = system().watch().worst();
  }

  void keepState(Archive& archive, const Job& job) override {
    ExtrapolatedField::keepState(archive, job);
    system().watch().keepState(archive);
  }

  void solveSteady(std::span<const double> kappa, Report& report, Job& /*job*/) override {
    system().checkGradients(kappa);
    const ReducedModel& model = system().model();
    const Dense rate = weightedSum(model.rates, model.law.rateFactors(tensorFromRows(kappa)));
    const Column amplitudes = rate.rightCols(model.size()).partialPivLu().solve(-rate.col(0));
    const AlignedVector<Lane> state(amplitudes.begin(), amplitudes.end());
    const TrainedSystem::Flow flow = system().flow(gradientOf(0, kappa));
    const Observation<Lane> observation = system().observe(flow, state.data());
    system().inspect(flow, state.data(), observation);
    record(0, 0, observation, report);
    report.symptoms = system().watch().worst();
  }
};

}  // namespace

std::unique_ptr<Field> makeTrainedField(const Settings& settings) {
  return std::make_unique<TrainedField>(settings);
}

}  // namespace rheokin
