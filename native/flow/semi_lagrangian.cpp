// Backward-tracking particles (Wapperom, Keunings and Legat, 2000). The particle that arrives at each node
// takes the material's quadratic in the cell that it came from, and the points take theirs from the nodes.
// Tracking the points themselves would fail: in a short step they never leave their own cell.
//
// A particle that has barely crossed into a cell brings only a share of its difference from that cell's own
// quadratic. Otherwise every step, however short, would wipe out the jumps between cells, which is unstable
// in the slow layers beside walls.
#include "flow/locator.hpp"
#include "flow/transport.hpp"

namespace rheokin {
namespace {

// The share per unit of depth. It is the rate at which the upwind Galerkin method takes in a jump: 9 for
// quadratics on a line, and 12 on a triangle.
constexpr double kSharePerDepth = 12;

class SemiLagrangian : public Transport {
 public:
  explicit SemiLagrangian(const Mesh& mesh)
      : Transport(mesh),
        locator_(mesh),
        homes_(mesh.nodeCount()),
        feet_(mesh.nodeCount()),
        blends_(mesh.cellCount()),
        middleShares_(mesh.cellPointCount(), 0.5) {
    for (std::size_t cell = 0; cell < mesh.cellCount(); ++cell) {
      for (std::size_t i = 0; i < kCellNodes; ++i)
        homes_[mesh.original(mesh.cell(cell)[i])].push_back({cell, i});
    }
  }

  void setUp(const NodeVectors& velocity, double dt, const Job& job) override {
    constexpr std::size_t kNodesPerTask = 256;
    const std::size_t nodes = mesh().nodeCount();
    job.parallelFor(ceilDivide(nodes, kNodesPerTask), 2e4 * static_cast<double>(nodes),
                    [&](std::size_t task) {
                      for (std::size_t node = task * kNodesPerTask;
                           node < std::min(nodes, (task + 1) * kNodesPerTask); ++node) {
                        if (!homes_[node].empty()) setUpNode(node, velocity, dt);
                      }
                    });
  }

  [[nodiscard]] std::span<const double> middleShares() const override { return middleShares_; }

 protected:
  void apply(Vector* rows, Workspace& workspace) const override {
    const ReferenceTriangle& triangle = referenceTriangle();
    AlignedVector<Vector>& arrivals = workspace.values;
    arrivals.resize(mesh().nodeCount());
    for (std::size_t node = 0; node < arrivals.size(); ++node) {
      const Foot& foot = feet_[node];
      Vector sum(0.0);
      for (std::size_t i = 0; i < foot.count; ++i) sum += foot.weights[i] * rows[foot.first + i];
      arrivals[node] = sum;
    }
    for (std::size_t cell = 0; cell < mesh().cellCount(); ++cell) {
      const Blend& blend = blends_[cell];
      Six nodal = applyTable(blend.own, sixAt(rows, cell));
      for (std::size_t i = 0; i < kCellNodes; ++i)
        nodal[i] += blend.share[i] * arrivals[mesh().original(mesh().cell(cell)[i])];
      const Six values = applyTable(triangle.values, nodal);
      std::copy(values.begin(), values.end(), rows + cell * kCellPoints);
    }
  }

 private:
  struct Home {
    std::size_t cell;
    std::size_t node;  // within the cell
  };

  // Where a particle came from: consecutive points, and their weights.
  struct Foot {
    std::size_t first = 0;
    std::size_t count = 0;
    Weights weights{};
  };

  // For each node of a cell: the share of the particle, and the weights of the cell's own points in the rest.
  struct Blend {
    Weights share;
    Table<kCellNodes> own;
  };

  [[nodiscard]] Place placeOf(const Home& home) const {
    return mesh().nodes().col(mesh().cell(home.cell)[home.node]);
  }

  void setUpNode(std::size_t node, const NodeVectors& velocity, double dt) {
    const Home& first = homes_[node].front();
    const Place travel = travelTo(first, velocity, dt);
    feet_[node] = footOf(locator_.walk(placeOf(first) - travel, first.cell));
    for (const Home& home : homes_[node]) {
      const Place local = locator_.localOf(placeOf(home) - travel, home.cell);
      const double share = std::clamp(kSharePerDepth * overshoots(local).maxCoeff(), 0.0, 1.0);
      Blend& blend = blends_[home.cell];
      blend.share[home.node] = share;
      blend.own[home.node] = share < 1 ? pointShapes(local) : Weights{};
      for (double& weight : blend.own[home.node]) weight *= 1 - share;
    }
  }

  // One classical Runge-Kutta step backwards. Beyond a wall a particle slides along it.
  [[nodiscard]] Place travelTo(const Home& home, const NodeVectors& velocity, double dt) const {
    const auto velocityBehind = [&](const Place& distance) {
      const Location location = locator_.walk(placeOf(home) - distance, home.cell);
      return mesh().combine(velocity, location.cell, nodeShapes(location.local));
    };
    const Place first = velocity.col(mesh().cell(home.cell)[home.node]);
    const Place second = velocityBehind(dt / 2 * first);
    const Place third = velocityBehind(dt / 2 * second);
    const Place fourth = velocityBehind(dt * third);
    return dt / 6 * (first + 2 * (second + third) + fourth);
  }

  [[nodiscard]] Foot footOf(const Location& location) const {
    const Place& local = location.local;
    const std::array<double, kSides> shares = {local.x(), local.y(), 1 - local.y()};
    for (std::size_t side = 0; side < kSides && location.isBeyondInflow; ++side) {
      const std::int32_t first = mesh().firstInflowPoint(kSides * location.cell + side);
      if (first != Mesh::kNone && overshoots(local)(side) > -1e-6) return footOnInflow(first, shares[side]);
    }
    return {location.cell * kCellPoints, kCellPoints, pointShapes(local)};
  }

  // The parabola through the three points of a side.
  static Foot footOnInflow(std::size_t first, double share) {
    const auto& shares = referenceTriangle().sideShares;
    Foot foot = {first, kSidePoints, {1, 1, 1}};
    for (std::size_t i = 0; i < kSidePoints; ++i) {
      for (std::size_t j = 0; j < kSidePoints; ++j) {
        if (j != i) foot.weights[i] *= (share - shares[j]) / (shares[i] - shares[j]);
      }
    }
    return foot;
  }

  Locator locator_;
  std::vector<std::vector<Home>> homes_;  // of each node that is not a periodic image
  std::vector<Foot> feet_;
  std::vector<Blend> blends_;
  std::vector<double> middleShares_;
};

}  // namespace

std::unique_ptr<Transport> makeSemiLagrangianTransport(const Mesh& mesh) {
  return std::make_unique<SemiLagrangian>(mesh);
}

}  // namespace rheokin
