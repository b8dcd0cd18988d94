// The discontinuous Galerkin method of degree 0 (Prulière, Ammar and Chinesta, equations 28 and 38). A cell's
// state is one backward Euler step from the mean of what flows in, as long as the time that the fluid stays
// there. The cells are swept in the order of the flow, so a sweep is a lap.
#include <numeric>

#include "recirculating/separated_cells.hpp"
#include "recirculating/steady_fibres.hpp"
#include "stepping/anderson.hpp"

namespace rheokin {
namespace {

class UpwindFibres : public SteadyFibres {
 public:
  explicit UpwindFibres(const Settings& settings)
      : SteadyFibres(settings), threshold_(settings.number("threshold", 0, 0.5)) {}

 protected:
  void solve(const NodeVectors& /*velocity*/, const Column& psi, std::span<LowWaves> states,
             const Job& job) override {
    constexpr Index kMostTerms = 200;
    setUp(psi);
    if (threshold_ > 0) {
      state_ = separatedCells(cells_, static_cast<Index>(waves()), {threshold_, kMostTerms}, job);
    } else {
      sweepUntilSteady(job);
    }
    for (std::size_t point = 0; point < points(); ++point)
      std::copy_n(wavesOf(state_, point / kCellPoints), 2, states[point].begin());
  }

 private:
  void sweepUntilSteady(const Job& job) {
    constexpr int kMostSweeps = 4000;
    constexpr Index kMemory = 40;
    const std::vector<std::size_t> order = flowOrder();
    steps_.assign(cells_.size(), CircleStep(waves()));
    for (std::size_t cell = 0; cell < cells_.size(); ++cell)
      steps_[cell].setUp(cells_[cell].flow, cells_[cell].stay);
    if (state_.size() == 0) state_.setZero(static_cast<Index>(2 * waves() * cells_.size()));
    Anderson anderson(state_.size(), kMemory);
    for (int sweep = 0;; ++sweep) {
      job.checkpoint();
      const Column change = swept(order) - state_;
      if (change.lpNorm<Eigen::Infinity>() < 1e-9) break;
      if (sweep == kMostSweeps)
        throw Failure(Failure::Kind::stalled, "the sweeps of the fibres did not converge");
      state_ = anderson.next(state_, change);
    }
  }

  [[nodiscard]] Complex* wavesOf(Column& state, std::size_t cell) const {
    return reinterpret_cast<Complex*>(state.data()) + cell * waves();
  }

  // Differences of the stream function give fluxes that balance exactly.
  void setUp(const Column& psi) {
    cells_.clear();
    for (std::size_t index = 0; index < mesh().cellCount(); ++index) {
      std::vector<UpwindCell::Inflow> inflows;
      double total = 0;
      for (std::size_t side = kSides * index; side < kSides * (index + 1); ++side) {
        const double flux = psi(mesh().sideNodes(side)[0]) - psi(mesh().sideNodes(side)[1]);
        if (flux <= 0 || mesh().opposite(side) == Mesh::kNone) continue;
        inflows.push_back({mesh().opposite(side) / kSides, flux});
        total += flux;
      }
      for (auto& inflow : inflows) inflow.share /= total;
      Weights weights{};
      for (std::size_t i = 0; i < kCellPoints; ++i)
        weights[i] = batches()[index / Vector::size].area[i].get(index % Vector::size);
      const double area = std::accumulate(weights.begin(), weights.end(), 0.0);
      for (double& weight : weights) weight /= area;
      const double stay = std::min(area / (weissenberg() * total + 1e-100), endlessTime());
      cells_.push_back({inflows, area, stay, {law(), gradientIn(index, weights)}});
    }
  }

  // Each cell comes after those that feed it, except where a loop closes.
  [[nodiscard]] std::vector<std::size_t> flowOrder() const {
    std::vector<std::size_t> order;
    std::vector<bool> isSeen(cells_.size());
    std::vector<std::size_t> waiting;
    for (std::size_t first = 0; first < cells_.size(); ++first) {
      if (!isSeen[first]) waiting.push_back(first);
      while (!waiting.empty()) {
        isSeen[waiting.back()] = true;
        const auto& inflows = cells_[waiting.back()].inflows;
        const auto unseen =
            std::ranges::find_if(inflows, [&](const auto& inflow) { return !isSeen[inflow.cell]; });
        if (unseen != inflows.end()) {
          waiting.push_back(unseen->cell);
        } else {
          order.push_back(waiting.back());
          waiting.pop_back();
        }
      }
    }
    return order;
  }

  [[nodiscard]] Column swept(const std::vector<std::size_t>& order) const {
    Column state = state_;
    std::vector<Complex> z(1 + waves());
    for (const std::size_t cell : order) {
      std::ranges::fill(z, 0);
      z[0] = 1;
      for (const auto& [source, share] : cells_[cell].inflows) {
        for (std::size_t i = 0; i < waves(); ++i) z[1 + i] += share * wavesOf(state, source)[i];
      }
      steps_[cell].take(z.data());
      std::copy(z.begin() + 1, z.end(), wavesOf(state, cell));
    }
    return state;
  }

  double threshold_;
  std::vector<UpwindCell> cells_;
  std::vector<CircleStep> steps_;
  Column state_;  // z_1, z_2, ... of each cell
};

}  // namespace

std::unique_ptr<Field> makeUpwindFibres(const Settings& settings) {
  return std::make_unique<UpwindFibres>(settings);
}

}  // namespace rheokin
