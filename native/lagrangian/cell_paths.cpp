#include "lagrangian/cell_paths.hpp"

#include <Eigen/LU>

#include "flow/locator.hpp"
#include "linear/matrix.hpp"

namespace rheokin {
namespace {

Weights monomialsThrough(const Weights& v) {
  return {v[0],
          4 * v[3] - 3 * v[0] - v[1],
          4 * v[5] - 3 * v[0] - v[2],
          2 * (v[0] + v[1]) - 4 * v[3],
          4 * (v[0] + v[4] - v[3] - v[5]),
          2 * (v[0] + v[2]) - 4 * v[5]};
}

}  // namespace

CellPaths::CellPaths(const Mesh& mesh)
    : mesh_(mesh), inverseMaps_(mesh.cellCount()), polynomials_(mesh.cellCount()) {
  for (std::size_t cell = 0; cell < mesh.cellCount(); ++cell) {
    for (std::size_t node = 0; node < kCellNodes; ++node)
      inverseMaps_[cell][node] = mesh.slopes(mesh.nodes(), cell, referenceTriangle().nodes[node]).inverse();
  }
}

void CellPaths::setVelocity(const NodeVectors& velocity) {
  for (std::size_t cell = 0; cell < mesh_.cellCount(); ++cell) {
    std::array<Weights, 2> nodal{};
    for (std::size_t node = 0; node < kCellNodes; ++node) {
      const Place rate = inverseMaps_[cell][node] * velocity.col(mesh_.cell(cell)[node]);
      nodal[0][node] = rate.x();
      nodal[1][node] = rate.y();
    }
    polynomials_[cell] = {monomialsThrough(nodal[0]), monomialsThrough(nodal[1])};
  }
}

// A particle slides along a wall, and along the side that it came in by.
CellPaths::Position CellPaths::travel(Position from, double dt) const {
  constexpr int kMostCrossings = 200;
  auto& cell = from.cell;
  Place& local = from.local;
  std::int32_t entrance = Mesh::kNone;
  std::int32_t exit = Mesh::kNone;
  const auto rateOf = [&](const Place& place) { return Place(rateAt(cell, place.x(), place.y()).data()); };
  const auto timeInCell = [&](const Place& rate) {
    const Eigen::Vector3d room = -overshoots(local);
    const Eigen::Vector3d closing(-rate.y(), rate.sum(), -rate.x());
    double time = dt;
    exit = Mesh::kNone;
    for (Index i = 0; i < Index{kSides}; ++i) {
      const auto side = static_cast<std::int32_t>(kSides * cell + i);
      if (closing(i) <= 0 || closing(i) * time <= room(i) || side == entrance ||
          mesh_.opposite(side) == Mesh::kNone)
        continue;
      time = std::max(room(i), 0.0) / closing(i);
      exit = side;
    }
    return time;
  };
  for (int crossing = 0; crossing < kMostCrossings; ++crossing) {
    const Place first = rateOf(local);
    const Place middle = rateOf(local + timeInCell(first) / 2 * first);
    const double time = timeInCell(middle);
    local = nearestInside(local + time * middle);
    dt -= time;
    if (exit == Mesh::kNone) break;
    const std::array<double, kSides> shares = {local.x(), local.y(), 1 - local.y()};
    entrance = mesh_.opposite(exit);
    cell = entrance / kSides;
    local = placeOnSide(entrance % kSides, 1 - shares[exit % kSides]);
  }
  return from;
}

}  // namespace rheokin
