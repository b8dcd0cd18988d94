#include "lattice/lattice_field.hpp"

#include <optional>

#include "lattice/spring_cells.hpp"
#include "stepping/stepped_field.hpp"

namespace rheokin {
namespace {

struct LatticeRules {
  enum class Scheme {
    split,   // backward Euler round the rings, and then across them
    upwind,  // Liu and Yu's: the spin by explicit upwind differences, and the rest by backward Euler
    jump,    // Yu, Du and Liu's: forward Euler on a square
  };

  explicit LatticeRules(const Settings& settings)
      : scheme(static_cast<Scheme>(settings.choice("scheme", {"split", "upwind", "jump"}))),
        dt(settings.number("dt", 0, HUGE_VAL)),
        isRheometer(settings.flag("rheometer")),
        hasEntropy(settings.flag("hasEntropy")),
        startsAtRest(settings.flag("startsAtRest")),
        cells(settings.with({{"isSquare", scheme == Scheme::jump ? 1.0 : 0.0}})) {
    require(scheme == Scheme::split || cells.length() > 1, "one dimension has one scheme");
  }

  [[nodiscard]] PointObservation observe(const Masses& masses, const Tensor& kappa) const {
    if (startsAtRest && cells.isSaturated(masses))
      throw Failure(Failure::Kind::diverged, "the springs stretch beyond what the cells resolve");
    PointObservation observation{};
    std::ranges::copy(cells.observe(masses), observation.begin());
    if (hasEntropy) observation.back() = cells.relativeEntropy(masses, kappa);
    return observation;
  }

  Scheme scheme;
  double dt;
  bool isRheometer;
  bool hasEntropy;
  bool startsAtRest;
  SpringCells cells;
};

class LatticeStepper : public PointStepper {
 public:
  LatticeStepper(const LatticeRules& rules, const Job& job) : rules_(rules), cells_(rules.cells), job_(job) {}

  void begin(double* state, const Tensor& kappa) override {
    state_ = state;
    kappa_ = kappa;
    gain_ = 1;
    isSetUp_ = false;
    // Rounding would otherwise give it a stress.
    staysAtRest_ = kappa.isZero(0) && (masses() == cells_.massesAtRest()).all();
  }

  // The steps are of first order and the cells of second, so by default their errors fall together.
  double longestStep(const Drive& drive) override {
    constexpr double kStepTimesCells2 = 8;
    double time = 1 / std::max({1.0, kappa_.cwiseAbs().maxCoeff(), std::abs(drive.omega)});
    if (rules_.isRheometer) time = std::min(time, drive.duration);
    const double wanted = rules_.dt > 0 ? rules_.dt : kStepTimesCells2 * time / std::pow(cells_.lines(), 2);
    if (rules_.scheme == Scheme::split) return wanted;
    if (rules_.scheme == Scheme::upwind)
      return std::min(wanted, 1 / cells_.upwindSpinRatesUnder(kappa_).outflow()(0));
    double fastest = cells_.ratesUnder(kappa_).outflow().maxCoeff();
    if (drive.omega != 0) fastest = std::max(fastest, cells_.ratesUnder(-kappa_).outflow().maxCoeff());
    return std::min(wanted, 0.95 / fastest);
  }

  void step(double gain, double dt) override {
    if (staysAtRest_) return;
    if (!isSetUp_ || gain != gain_) setUp(gain * kappa_, dt);
    isSetUp_ = true;
    gain_ = gain;
    if (rules_.scheme != Scheme::split) explicit_.step(masses());
    if (rules_.scheme == Scheme::jump) return;
    if (isRound()) return fourier_.step(masses());
    if (!isSplit()) return banded_.step(masses());
    transposed_ = masses().transpose();
    round_.step({transposed_.data(), transposed_.rows(), transposed_.cols()});
    masses() = transposed_.transpose();
    across_.step(masses());
  }

  PointObservation observe() override { return rules_.observe(masses(), gain_ * kappa_); }

 private:
  using Scheme = LatticeRules::Scheme;

  [[nodiscard]] Masses masses() const { return {state_, cells_.length(), cells_.lines()}; }
  [[nodiscard]] bool isSplit() const { return rules_.scheme == Scheme::split && cells_.isDisc(); }

  [[nodiscard]] bool isRound() const {
    return rules_.scheme == Scheme::upwind && strainRate(kappa_).isZero(0);
  }

  void setUp(const Tensor& kappa, double dt) {
    if (rules_.scheme == Scheme::upwind) {
      explicit_.setUp(cells_.upwindSpinRatesUnder(kappa), dt);
      if (isRound()) return fourier_.setUp(cells_.strainRatesUnder(kappa), dt);
      return banded_.setUp(cells_.strainRatesUnder(kappa), dt, job_);
    }
    const JumpRates rates = cells_.ratesUnder(kappa);
    if (rules_.scheme == Scheme::jump) return explicit_.setUp(rates, dt);
    if (!isSplit()) return banded_.setUp(rates, dt, job_);
    round_.setUp(rates.ahead[0].transpose(), rates.back[0].transpose(), dt);
    across_.setUp(rates.ahead[1], rates.back[1], dt);
  }

  const LatticeRules& rules_;
  const SpringCells& cells_;
  const Job& job_;
  double* state_ = nullptr;
  Tensor kappa_;
  double gain_ = 1;
  bool isSetUp_ = false;
  bool staysAtRest_ = false;
  ExplicitJumps explicit_;
  BandedJumps banded_;
  FourierJumps fourier_;
  LineJumps round_;
  LineJumps across_;
  Lattice transposed_;
};

// The unknowns are the masses of the cells.
class LatticeField : public SteppedField {
 public:
  explicit LatticeField(const Settings& settings) : SteppedField(settings), rules_(settings) {
    if (!rules_.startsAtRest) start_.emplace(settings);
  }

  [[nodiscard]] std::size_t rows() const override { return rules_.cells.length() * rules_.cells.lines(); }
  [[nodiscard]] std::size_t tensors() const override { return kTensors + (rules_.hasEntropy ? 1 : 0); }

  // Transport can undershoot where a cell is all but empty.
  void unpack(std::size_t shipment, const Vector* cargo) override {
    for (std::size_t point = 0; point < points(); ++point)
      storeLanes(stateOf(point) + shipment * Vector::size, larger(cargo[point], Vector(0.0)));
  }

 protected:
  [[nodiscard]] std::unique_ptr<PointStepper> makeStepper(const Job& job) const override {
    return std::make_unique<LatticeStepper>(rules_, job);
  }
  [[nodiscard]] double operationsPerStep() const override { return 200 * static_cast<double>(rows()); }

  void prepare(Job& job) override {
    rules_.cells.prepare();
    const Lattice start = start_ ? rules_.cells.massesOf(*start_) : rules_.cells.massesAtRest();
    startAlike([&](double* state) { massesAt(state) = start; }, job);
  }

  void integrate(const Drive& drive, Report& report, Job& job) override {
    steady_.resize(0, 0);
    SteppedField::integrate(drive, report, job);
  }

  // One backward Euler step of a length beyond all the times of relaxation, which the elimination bears.
  void solveSteady(std::span<const double> gradient, Report& report, Job& job) override {
    constexpr double kEndless = 1e30;
    const SpringCells& cells = rules_.cells;
    const Tensor kappa = tensorFromRows(gradient);
    const bool isUpwind = rules_.scheme == LatticeRules::Scheme::upwind;
    steady_ = cells.massesAtRest();
    if (!kappa.isZero(0)) {
      JumpRates rates = isUpwind ? cells.strainRatesUnder(kappa) : cells.ratesUnder(kappa);
      if (isUpwind) {
        const JumpRates ofSpin = cells.upwindSpinRatesUnder(kappa);
        rates.ahead[0] += ofSpin.ahead[0];
        rates.back[0] += ofSpin.back[0];
      }
      BandedJumps jumps;
      jumps.setUp(rates, kEndless, job);
      jumps.step(massesAt(steady_.data()));
    }
    record(0, 0, rules_.observe(massesAt(steady_.data()), kappa), report);
  }

  std::vector<double> densityOn(const Settings& grid, const Job& /*job*/) override {
    return rules_.cells.densityOn(massesAt(steady_.size() > 0 ? steady_.data() : stateOf(0)),
                                  SquareGrid(grid, dim()));
  }

 private:
  [[nodiscard]] Masses massesAt(double* state) const {
    return {state, rules_.cells.length(), rules_.cells.lines()};
  }

  LatticeRules rules_;
  std::optional<StartDensity> start_;
  Lattice steady_;
};

}  // namespace

std::unique_ptr<Field> makeLatticeField(const Settings& settings) {
  return std::make_unique<LatticeField>(settings);
}

}  // namespace rheokin
