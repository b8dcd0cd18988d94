#include "nematic/cell_march.hpp"

namespace rheokin {
namespace {

constexpr double kRelaxation = 0.75;
// In cells. The nodes' motion is explicit, and one too slight to matter is left out.
constexpr double kMostMove = 0.5;
constexpr double kLeastMove = 0.1;
constexpr double kSafety = 0.85;

// The rods start uniform, so the first grid is adapted to the layers that are about to form.
CellGrid firstGrid(const Settings& settings, Index nodes) {
  constexpr int kRounds = 8;
  CellGrid grid(Column::LinSpaced(nodes, -1, 1));
  const double layer = settings.number("layer", 1e-100, HUGE_VAL);
  for (int round = 0; settings.flag("isMoving") && round < kRounds; ++round)
    grid = CellGrid(
        grid.adaptedTo(((grid.nodes.array() - 1) / layer).exp() + ((-grid.nodes.array() - 1) / layer).exp()));
  return grid;
}

}  // namespace

CellMarch::CellMarch(const Settings& settings, const CellEquations& equations)
    : equations_(equations),
      pattern_(equations.law()),
      scheme_(static_cast<int>(settings.count("order", 2, 6))),
      isMoving_(settings.flag("isMoving")),
      fixedStep_(settings.number("dt", 0, HUGE_VAL)),
      tolerance_(settings.number("stepTolerance", 1e-15, 1)),
      stepsLeft_(settings.number("stepLimit", 1, HUGE_VAL)),
      solvers_(kSlots, CellSolver(equations, pattern_)),
      grids_{firstGrid(settings, equations.nodes())},
      state_(equations.start(grid())),
      nextStep_(1e-5 / std::max(1.0, std::abs(equations.wallSpeed()))) {}

Dense CellMarch::rate(const Dense& u, std::size_t stage) {
  return equations_.rate(u, grids_[std::min(stage, grids_.size() - 1)], speeds_);
}

void CellMarch::factor(const Dense& u, const std::array<double, kSlots>& shifts) {
  for (std::size_t slot = 0; slot < kSlots; ++slot) solvers_[slot].factor(u, grid(), shifts[slot]);
}

// A slow flow changes the rods in proportion to its speed.
double CellMarch::sizeOf(const Dense& change) const {
  const double speed = std::abs(equations_.wallSpeed());
  if (!change.allFinite()) return HUGE_VAL;
  const double ofRods = change.leftCols(equations_.law().rows()).lpNorm<Eigen::Infinity>();
  const double ofFlow = equations_.velocitiesOf(change).lpNorm<Eigen::Infinity>();
  return std::max(ofRods / std::clamp(speed, 1e-4, 1.0), ofFlow / std::max(speed, 1e-4));
}

Column CellMarch::wantedMove() const {
  const Index nodes = equations_.nodes();
  if (!isMoving_ || time_ == 0) return {};
  Column move = kRelaxation *
                (grid().adaptedTo(state_.topLeftCorner(nodes, equations_.law().moments())) - grid().nodes);
  const Column room = grid().faces.tail(nodes) - grid().faces.head(nodes);
  const double inCells = move.cwiseQuotient(room).lpNorm<Eigen::Infinity>();
  if (inCells < kLeastMove) return {};
  return std::min(1.0, kMostMove / inCells) * move;
}

// The nodes move evenly through the step.
DeferredCorrection::Step CellMarch::attempt(double dt, const Column& move) {
  if (--stepsLeft_ < 0) throw Failure(Failure::Kind::tooCostly, "the rods need too many steps");
  speeds_ = move / dt;
  for (std::size_t stage = 1; move.size() > 0 && stage <= DeferredCorrection::kNodes; ++stage)
    grids_.emplace_back(grid().nodes + scheme_.timeOf(stage) * move);
  DeferredCorrection::Step step = scheme_.take(*this, state_, dt);
  grids_.erase(grids_.begin() + 1, grids_.end());
  speeds_.resize(0);
  return step;
}

void CellMarch::accept(Dense state, const Column& move, double time) {
  // No harmonic of a density exceeds its own greatest value.
  const double most = 4 * equations_.law().basis().shells();
  if (!(state.leftCols(equations_.law().rows()).array().abs() < most).all()) throwDiverged(time);
  state_ = std::move(state);
  if (move.size() > 0) grids_.front() = CellGrid(grid().nodes + move);
  if (equations_.isImposed()) equations_.setLinearFlow(state_, grid());
  time_ = time;
}

// The next step follows from the errors of the last two (Gustafsson, 1994).
void CellMarch::stepTowards(double end) {
  Column move = wantedMove();
  for (;;) {
    const double steps =
        std::max(1.0, std::ceil((end - time_) / (fixedStep_ > 0 ? fixedStep_ : nextStep_) - 1e-9));
    const double dt = (end - time_) / steps;
    DeferredCorrection::Step step = attempt(dt, move);
    const double error = std::max(sizeOf(step.lastCorrection) / tolerance_, 1e-10);
    const double power = -1.0 / scheme_.order();
    const double growth = kSafety * std::pow(error, power);
    if (error <= 1 || fixedStep_ > 0) {
      const double trend = lastError_ > 0 ? dt / lastStep_ * std::pow(error / lastError_, power) : 1;
      nextStep_ = dt * std::clamp(growth * std::clamp(trend, 0.7, 1.0), 0.2, 3.0);
      lastStep_ = dt;
      lastError_ = error;
      return accept(std::move(step.state), move, steps == 1 ? end : time_ + dt);
    }
    const double cut = std::max(growth, 0.1);
    nextStep_ = cut * dt;
    move *= cut;
    if (nextStep_ < 1e-14 * std::max(time_, 1e-6)) throwDiverged(time_);
  }
}

bool CellMarch::settle() {
  constexpr int kMostIterations = 8;
  constexpr double kNear = 1e-3;
  Dense steady = state_;
  for (int iteration = 0; iteration < kMostIterations; ++iteration) {
    solvers_[0].factor(steady, grid(), 0);
    const Dense correction = solve(0, rate(steady, 0));
    steady += correction;
    if (sizeOf(steady - state_) > kNear) return false;
    if (iteration == 0 || sizeOf(correction) > 1e-7) continue;
    state_ = steady;
    return true;
  }
  return false;
}

}  // namespace rheokin
