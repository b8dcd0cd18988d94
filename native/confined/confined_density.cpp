// Confined dumbbells by the Fokker-Planck equation.
#include <Eigen/LU>

#include "confined/confined_dumbbells.hpp"
#include "confined/gap_operator.hpp"
#include "confined/gap_readings.hpp"
#include "linear/dense_inverse.hpp"

namespace rheokin {
namespace {

// The basis is far from orthogonal between the walls, so a solve is followed by others for what it leaves.
constexpr int kSweeps = 12;

class ConfinedDensity : public ConfinedDumbbells {
 public:
  ConfinedDensity(const GapBasis& basis, const GapVelocity& flow, std::span<const double> stations,
                  const Job& job)
      : flow_(flow), equations_(basis, flow, job), readings_(1 + stations.size()) {
    readings_[0] = equations_.means();
    job.parallelFor(stations.size(), 1e6 * static_cast<double>(stations.size()),
                    [&](std::size_t i) { readings_[1 + i] = readingsAt(basis, stations[i]); });
    for (int parity = 0; parity < 2; ++parity)
      state_[parity] = change_[parity] = Column::Zero(basis.unknowns(parity));
    velocity_.setZero(flow.modes());
  }

  // The odd part is then 0, and the even part steady.
  void startAtRest(const Job& job) {
    inverse_[0] = tamedDiffusion(0);
    invertWithMean(job);
    for (int sweep = 0; sweep < kSweeps; ++sweep) {
      Column residual = -equations_.diffusion(0) * state_[0];
      residual(0) = 1 - meanDensity().dot(state_[0]);
      state_[0] += inverse_[0] * residual;
    }
    findVelocity();
  }

  // BDF2, with the convection extrapolated. The first step is Euler's. A step that doubles looks back over
  // two.
  void step(double dt, Job& job) override {
    const bool isFirst = stepsTaken_ == 0;
    const bool isDoubled = stepsTaken_ > 1 && dt > 1.5 * lastStep_;
    if (isDoubled) {
      for (int parity = 0; parity < 2; ++parity) change_[parity] += earlierChange_[parity];
      earlierConvected_ = earliestConvected_;
    }
    if (stepsTaken_++ < 2 || isDoubled) factor((isFirst ? 1 : 1.5) / dt, job);
    lastStep_ = dt;
    earlierChange_ = change_;
    const ByParity<Column> convected = equations_.convect(velocity_, state_);
    job.parallelFor(2, 10 * static_cast<double>(inverse_[0].size()), [&](std::size_t task) {
      const int parity = static_cast<int>(task);
      Column rate = convected[parity] - equations_.diffusion(parity) * state_[parity];
      if (!isFirst) {
        rate += convected[parity] - earlierConvected_[parity];
        rate += equations_.mass(parity).selfadjointView<Eigen::Lower>() * Column(change_[parity] / (2 * dt));
      }
      change_[parity] = inverse_[parity] * rate;
      state_[parity] += change_[parity];
    });
    earliestConvected_ = std::exchange(earlierConvected_, convected);
    findVelocity();
  }

  // Newton's method on the velocity, whose density is one linear solve. It starts from below, since the
  // viscosity only falls as the rate rises.
  void solveSteady(Job& job) override {
    constexpr int kMostIterations = 12;
    // What the first leaves is about its square. Up to the second, a change that has stopped falling is
    // rounding.
    constexpr double kLastChange = 1e-5;
    constexpr double kMostRounding = 1e-4;
    double earlierChange = HUGE_VAL;
    inverse_[1] = tamedDiffusion(1);
    invert(inverse_[1], job);
    velocity_.setZero();
    for (int iteration = 0; iteration < kMostIterations && velocity_.allFinite(); ++iteration) {
      factorSteady(job);
      settle();
      Dense jacobian = Dense::Identity(flow_.modes(), flow_.modes());
      for (Index mode = 0; mode < flow_.modes(); ++mode) {
        job.checkpoint();
        const Column ofOdd = responseTo(equations_.convect(Column::Unit(flow_.modes(), mode), state_))[1];
        jacobian.col(mode) += flow_.compliance() * (equations_.load() * ofOdd);
      }
      const Column change =
          jacobian.partialPivLu().solve(flow_.under(equations_.load() * state_[1]) - velocity_);
      velocity_ += change;
      const bool hasStalled = change.norm() > std::exchange(earlierChange, change.norm()) / 4;
      if (change.norm() <= (hasStalled ? kMostRounding : kLastChange) * velocity_.norm()) return settle();
      job.setProgress(1 - std::pow(0.7, iteration + 1));
    }
    throw Failure(Failure::Kind::diverged, "Newton's method found no steady state");
  }

  [[nodiscard]] const Column& velocity() const override { return velocity_; }

  [[nodiscard]] Dense observe(Index stations, const Job& /*job*/) const override {
    Column state(state_[0].size() + state_[1].size());
    state << state_[0], state_[1];
    Dense values(kGapQuantities, 1 + stations);
    for (Index place = 0; place <= stations; ++place) values.col(place) = readings_[place] * state;
    return values;
  }

 private:
  void findVelocity() { velocity_ = flow_.under(equations_.load() * state_[1]); }

  void factor(double rate, const Job& job) {
    for (int parity = 0; parity < 2; ++parity) {
      inverse_[parity] = rate * equations_.mass(parity) + equations_.diffusion(parity);
      invert(inverse_[parity], job);
    }
  }

  // For the inverses alone. The sweeps, whose residuals are exact, take the addition out again.
  [[nodiscard]] Dense tamedDiffusion(int parity) const {
    Dense matrix = equations_.diffusion(parity);
    matrix.diagonal().array() += 1e-8 * equations_.means()(0, 0);
    return matrix;
  }

  // The odd unknowns are eliminated from the steady equations under the present velocity.
  void factorSteady(const Job& job) {
    evenOfOdd_ = equations_.convection(0, velocity_, job);
    oddOfEven_ = panelProduct(inverse_[1], equations_.convection(1, velocity_, job), job);
    inverse_[0] = tamedDiffusion(0) - panelProduct(evenOfOdd_, oddOfEven_, job);
    invertWithMean(job);
  }

  // The constant's equation is 0 = 0, so the mean density takes its place.
  void invertWithMean(const Job& job) {
    inverse_[0].row(0) = meanDensity();
    invert(inverse_[0], job);
  }

  [[nodiscard]] Eigen::RowVectorXd meanDensity() const {
    return equations_.means().row(0).head(state_[0].size());
  }

  [[nodiscard]] ByParity<Column> responseTo(const ByParity<Column>& source) const {
    const Column direct = inverse_[1] * source[1];
    const Column even = inverse_[0] * (source[0] + evenOfOdd_ * direct);
    return {even, direct + oddOfEven_ * even};
  }

  void settle() {
    for (int sweep = 0; sweep < kSweeps; ++sweep) {
      ByParity<Column> residual = equations_.convect(velocity_, state_);
      for (int parity = 0; parity < 2; ++parity)
        residual[parity] -= equations_.diffusion(parity) * state_[parity];
      residual[0](0) = 1 - meanDensity().dot(state_[0]);
      const ByParity<Column> correction = responseTo(residual);
      for (int parity = 0; parity < 2; ++parity) state_[parity] += correction[parity];
    }
  }

  static Dense panelProduct(const Dense& left, const Dense& right, const Job& job) {
    constexpr Index kWidth = 96;
    Dense product(left.rows(), right.cols());
    job.parallelFor(ceilDivide(right.cols(), kWidth), static_cast<double>(left.size() * right.cols()),
                    [&](std::size_t panel) {
                      const Index first = kWidth * static_cast<Index>(panel);
                      const Index width = std::min(kWidth, right.cols() - first);
                      product.middleCols(first, width).noalias() = left * right.middleCols(first, width);
                    });
    return product;
  }

  const GapVelocity& flow_;
  GapOperator equations_;
  std::vector<Dense> readings_;
  ByParity<Column> state_;
  ByParity<Column> change_;
  ByParity<Column> earlierChange_;
  ByParity<Column> earlierConvected_;
  ByParity<Column> earliestConvected_;
  ByParity<Dense> inverse_;
  Dense evenOfOdd_;
  Dense oddOfEven_;
  Column velocity_;
  std::size_t stepsTaken_ = 0;
  double lastStep_ = 0;
};

}  // namespace

std::unique_ptr<ConfinedDumbbells> makeConfinedDensity(const Settings& settings, const GapVelocity& flow,
                                                       Job& job) {
  constexpr Index kMostUnknowns = 6000;
  const GapBasis basis(settings);
  if (basis.unknowns(0) + basis.unknowns(1) > kMostUnknowns)
    throw Failure(Failure::Kind::tooCostly, "the density would have more than 6000 unknowns");
  auto density = std::make_unique<ConfinedDensity>(basis, flow, settings.numbers("stations"), job);
  if (settings.count("steps", 0, HUGE_VAL) > 0) density->startAtRest(job);
  return density;
}

}  // namespace rheokin
