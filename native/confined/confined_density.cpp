// Confined dumbbells by the Fokker-Planck equation. The flow is its shear rate at the nodes, from the balance
//
//   solventViscosity rate + the springs' shear stress = -force y.
#include "confined/confined_dumbbells.hpp"
#include "confined/gap_operator.hpp"
#include "confined/gap_readings.hpp"
#include "linear/element_chain.hpp"
#include "linear/gmres.hpp"

namespace rheokin {
namespace {

constexpr std::array<Parity, 2> kParities = {Parity::even, Parity::odd};

// Replaces some equations by: the unknown is its right-hand side.
void prescribe(Dense& matrix, Index first, Index count) {
  matrix.middleRows(first, count).setZero();
  matrix.diagonal().segment(first, count).setOnes();
}

class ConfinedDensity : public ConfinedDumbbells {
 public:
  ConfinedDensity(const Settings& settings, GapShapes shapes, GapElements gap, const Job& job)
      : force_(settings.number("force", -1e9, 1e9)),
        viscosity_(settings.number("solventViscosity", 1e-9, 1e9)),
        shapes_(std::move(shapes)),
        gap_(std::move(gap)),
        equations_(shapes_, gap_),
        stations_(Eigen::Map<const Column>(settings.numbers("stations").data(),
                                           std::ssize(settings.numbers("stations")))),
        atStations_(readingsAt(shapes_, gap_, stations_, kBeadDensity, job)),
        stressAtNodes_(readingsAt(shapes_, gap_, gap_.nodes(), kSpringXy, job)),
        means_(meanReadings(shapes_)),
        rates_(Column::Zero(gap_.nodes().size())) {}

  void startAtRest(const Job& job) {
    settle(job);
    change_ = Dense::Zero(state_.rows(), state_.cols());
    rates_ = balancedRates();
  }

  // BDF2, with the convection extrapolated. The first step is Euler's. A step that doubles looks back over
  // two.
  void step(double dt, Job& job) override {
    const bool isFirst = stepsTaken_ == 0;
    const bool isDoubled = stepsTaken_ > 1 && dt > 1.5 * lastStep_;
    if (isDoubled) {
      change_ += earlierChange_;
      earlierConvected_ = earliestConvected_;
    }
    const double shift = (isFirst ? 1 : 1.5) / dt;
    if (stepsTaken_++ < 2 || isDoubled) factorStep(shift, job);
    lastStep_ = dt;

    const Dense convected = equations_.convect(equations_.shearOf(rates_), state_);
    Dense next = (shift * state_ + change_ / (2 * dt)) * gap_.weights().asDiagonal() + convected;
    if (!isFirst) next += convected - earlierConvected_;
    next.col(0).tail(shapes_.count(Parity::odd)).setZero();
    job.parallelFor(kParities.size(), 50 * static_cast<double>(next.size() * next.rows()),
                    [&](std::size_t i) {
                      auto own = next.middleRows(shapes_.first(kParities[i]), shapes_.count(kParities[i]));
                      own = stepSolvers_[i].solve(own);
                    });
    // The mass is conserved but for the rounding of stiff solves, which would add up.
    next /= massOf(next);

    earlierChange_ = std::exchange(change_, next - state_);
    earliestConvected_ = std::exchange(earlierConvected_, convected);
    state_ = std::move(next);
    rates_ = balancedRates();
  }

  // Newton's method on the rates, whose density is one linear solve. It starts from below, since the
  // viscosity only falls as the rate rises.
  void solveSteady(Job& job) override {
    constexpr int kMostIterations = 12;
    // What the first leaves is about its square. Up to the second, a change that has stopped falling is
    // rounding.
    constexpr double kLastChange = 1e-5;
    constexpr double kMostRounding = 1e-4;
    double earlierChange = HUGE_VAL;
    for (int iteration = 0; iteration < kMostIterations && rates_.allFinite(); ++iteration) {
      settle(job);
      const Column change = newtonChange(job);
      state_ += responseTo(change);
      rates_ += change;
      const bool hasStalled = change.norm() > std::exchange(earlierChange, change.norm()) / 4;
      if (change.norm() <= (hasStalled ? kMostRounding : kLastChange) * rates_.norm()) return;
      job.setProgress(1 - std::pow(0.7, iteration + 1));
    }
    throw Failure(Failure::Kind::diverged, "Newton's method found no steady state");
  }

  [[nodiscard]] double flowSize() const override { return rates_.norm(); }

  // The velocity is 0 at the wall, so its mean is that of -y rate.
  [[nodiscard]] Column velocities(Index stations) const override {
    const Dense rates = gap_.withIntegrals(rates_.transpose());
    Column values = Column::Zero(1 + stations);
    values(0) = -gap_.weights().dot(gap_.nodes().cwiseProduct(rates_));
    for (Index i = 0; i < stations; ++i) {
      const double height = std::abs(stations_(i));
      gap_.forEachWeight(height, 1, Parity::odd, height - 1,
                         [&](Index column, double weight) { values(1 + i) += weight * rates(0, column); });
    }
    return values;
  }

  [[nodiscard]] Dense observe(Index stations, const Job& /*job*/) const override {
    const Column entries = gap_.withIntegrals(state_).reshaped();
    const Column atStations = atStations_.topRows(kGapQuantities * stations) * entries;
    Dense values(kGapQuantities, 1 + stations);
    values.col(0) = means_ * (state_ * gap_.weights());
    values.rightCols(stations) = atStations.reshaped(kGapQuantities, stations);
    return values;
  }

 private:
  [[nodiscard]] Column stressOf(const Dense& state) const {
    const Column entries = gap_.withIntegrals(state).reshaped();
    return stressAtNodes_ * entries;
  }
  [[nodiscard]] Column balancedRates() const {
    return -(force_ * gap_.nodes() + stressOf(state_)) / viscosity_;
  }
  [[nodiscard]] double massOf(const Dense& state) const { return state.row(0).dot(gap_.weights()); }

  void factorStep(double shift, const Job& job) {
    for (std::size_t i = 0; i < kParities.size(); ++i) {
      const Index count = shapes_.count(kParities[i]);
      const auto matrixOf = [&](Index index) {
        const GapElements::Element& element = gap_.elements()[index];
        Dense matrix = equations_.diffusion(element, shapes_.first(kParities[i]), count);
        matrix.diagonal() += shift * element.weights.transpose().replicate(count, 1).reshaped();
        if (index == 0 && kParities[i] == Parity::odd) prescribe(matrix, 0, count);
        return matrix;
      };
      stepSolvers_[i].factor(std::ssize(gap_.elements()), count, matrixOf, job);
    }
  }

  // In a steady state the centres are spread evenly wherever no dumbbell can touch a wall. That takes the
  // place of the constant shape's equation at the centre, since those equations add up to 0 = 0. It does so
  // far from the wall too, where they are of the order of confinement² and rounding would swamp them.
  [[nodiscard]] bool isPinned(Index node) const {
    constexpr double kFarInDumbbells = 300;
    if (node == 0 || shapes_.confinement() == 0) return true;
    const double height = gap_.nodes()(node);
    const double leastRoom = 1 - shapes_.confinement() * shapes_.reach() / 2;
    const bool isWithinElement = height < (1 - 1e-12) * leastRoom * gap_.elementAt(height).nodes(Eigen::last);
    return isWithinElement && 1 - height > kFarInDumbbells * shapes_.confinement();
  }

  [[nodiscard]] Dense steadyMatrix(const GapElements::Element& element, const Dense& shear) const {
    const Index size = shapes_.size();
    Dense matrix = equations_.diffusion(element, 0, size);
    for (Index i = 0; i < element.nodes.size(); ++i) {
      const Index node = element.firstNode + i;
      if (isPinned(node)) matrix.row(i * size).setZero();
      // A node that two elements share has its own terms in the second.
      if (&gap_.elementAt(element.nodes(i)) != &element) continue;
      matrix.block(i * size, i * size, size, size) -= equations_.convection(shear.col(node));
      if (isPinned(node)) matrix.row(i * size) = centresAt(shapes_, gap_, element.nodes(i));
      if (node == 0) prescribe(matrix, shapes_.first(Parity::odd), shapes_.count(Parity::odd));
    }
    return matrix;
  }

  // Finds the steady density under the present rates.
  void settle(const Job& job) {
    const Dense shear = equations_.shearOf(rates_);
    steadySolver_.factor(
        std::ssize(gap_.elements()), shapes_.size(),
        [&](Index element) { return steadyMatrix(gap_.elements()[element], shear); }, job);
    Dense pins = Dense::Zero(shapes_.size(), rates_.size());
    for (Index node = 0; node < pins.cols(); ++node) pins(0, node) = isPinned(node) ? 1 : 0;
    state_ = steadySolver_.solve(pins);
    state_ /= massOf(state_);
  }

  // Of the steady density to a small change of the rates. The convection leaves the prescribed equations
  // alone.
  [[nodiscard]] Dense responseTo(const Column& change) const {
    const Dense response = steadySolver_.solve(equations_.convect(equations_.shearOf(change), state_));
    return response - massOf(response) * state_;
  }

  // The Jacobian is dense, since a spring joins distant heights. It is the identity plus a smoothing term, so
  // the iterations that it needs do not grow with the nodes.
  [[nodiscard]] Column newtonChange(const Job& job) const {
    const auto times = [&](const Column& change) -> Column {
      job.checkpoint();
      return change + stressOf(responseTo(change)) / viscosity_;
    };
    return solveByGmres(times, balancedRates() - rates_, 1e-7, 100);
  }

  double force_;
  double viscosity_;
  GapShapes shapes_;
  GapElements gap_;
  GapOperator equations_;
  Column stations_;
  Sparse atStations_;
  Sparse stressAtNodes_;
  Dense means_;
  ElementChainSolver steadySolver_;
  std::array<ElementChainSolver, 2> stepSolvers_;
  Column rates_;
  Dense state_;
  Dense change_;
  Dense earlierChange_;
  Dense earlierConvected_;
  Dense earliestConvected_;
  std::size_t stepsTaken_ = 0;
  double lastStep_ = 0;
};

}  // namespace

std::unique_ptr<ConfinedDumbbells> makeConfinedDensity(const Settings& settings, const Job& job) {
  // The factors have about nine times as many numbers as the nodes' blocks.
  constexpr double kMostInBlocks = 1.2e7;
  GapShapes shapes(settings);
  GapElements gap(static_cast<Index>(settings.count("modes", 1, 1e4)), shapes.confinement());
  if (std::pow(shapes.size(), 2) * static_cast<double>(gap.nodes().size() + 6) > kMostInBlocks)
    throw Failure(Failure::Kind::tooCostly, "the density's factors would take more than 1 GB");
  auto density = std::make_unique<ConfinedDensity>(settings, std::move(shapes), std::move(gap), job);
  if (settings.count("steps", 0, HUGE_VAL) > 0) density->startAtRest(job);
  return density;
}

}  // namespace rheokin
