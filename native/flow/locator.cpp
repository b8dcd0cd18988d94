#include "flow/locator.hpp"

#include <Eigen/LU>

namespace rheokin {

Locator::Locator(const Mesh& mesh) : mesh_(mesh) {
  const NodeVectors& nodes = mesh.nodes();
  for (std::size_t cell = 0; cell < mesh.cellCount(); ++cell) {
    const Mesh::Cell& indices = mesh.cell(cell);
    const Place origin = nodes.col(indices[0]);
    Eigen::Matrix2d map;
    map << nodes.col(indices[1]) - origin, nodes.col(indices[2]) - origin;
    const Eigen::Matrix2d inverse = map.inverse();
    double bulge = 0;
    for (std::size_t middle = kCorners; middle < kCellNodes; ++middle) {
      bulge += (inverse * (nodes.col(indices[middle]) - origin) - referenceTriangle().nodes[middle]).norm();
    }
    charts_.push_back({origin, inverse, bulge > 1e-10});
  }
}

// Far from a curved cell its map may fold, and the straight one tells well enough which way to go.
Place Locator::localOf(const Place& place, std::size_t cell) const {
  const Chart& chart = charts_[cell];
  Place straight = chart.inverse * (place - chart.origin);
  if (!chart.isCurved || overshoots(straight).maxCoeff() > 2) return straight;
  Place local = nearestInside(straight);
  for (int iteration = 0; iteration < 12; ++iteration) {
    const Place miss = place - mesh_.combine(mesh_.nodes(), cell, nodeShapes(local));
    const Place step = mesh_.slopes(mesh_.nodes(), cell, local).inverse() * miss;
    local += step;
    if (step.squaredNorm() < 1e-12) return local;
  }
  return straight;
}

Location Locator::walk(Place place, std::size_t cell) const {
  constexpr double kRounding = 1e-9;
  constexpr int kMostCrossings = 4000;
  std::int32_t entrance = Mesh::kNone;
  bool hasLeft = false;
  for (int crossings = 0;; ++crossings) {
    const Place local = localOf(place, cell);
    const Eigen::Vector3d beyond = overshoots(local);
    std::int32_t next = Mesh::kNone;
    std::int32_t inflow = Mesh::kNone;
    double farthest = kRounding;
    for (std::size_t i = 0; i < kSides; ++i) {
      const auto side = static_cast<std::int32_t>(kSides * cell + i);
      if (!(beyond(i) > kRounding) || side == entrance) continue;
      if (mesh_.opposite(side) == Mesh::kNone) {
        if (mesh_.firstInflowPoint(side) != Mesh::kNone) inflow = side;
      } else if (beyond(i) > farthest) {
        farthest = beyond(i);
        next = side;
      }
    }
    if (inflow != Mesh::kNone) {
      // An inflow is straight, and what lies beyond it has come in at a right angle.
      const Place normal = mesh_.normal(inflow, 0.5).normalized();
      place -= normal.dot(place - mesh_.nodes().col(mesh_.sideNodes(inflow)[2])) * normal;
      hasLeft = true;
      entrance = Mesh::kNone;
      if (crossings < kMostCrossings) continue;
    }
    if (next == Mesh::kNone || crossings >= kMostCrossings) return {cell, nearestInside(local), hasLeft};
    entrance = mesh_.opposite(next);
    place += mesh_.nodes().col(mesh_.sideNodes(entrance)[2]) - mesh_.nodes().col(mesh_.sideNodes(next)[2]);
    cell = entrance / kSides;
  }
}

std::optional<Location> Locator::search(const Place& place, std::size_t nearbyCell) const {
  // A walk may end at a wall, or at a periodic image of the place.
  const Location reached = walk(place, nearbyCell);
  if (overshoots(localOf(place, reached.cell)).maxCoeff() < 1e-6) return reached;

  std::optional<Location> best;
  double least = HUGE_VAL;
  for (std::size_t cell = 0; cell < mesh_.cellCount() && least > 0; ++cell) {
    const Place local = localOf(place, cell);
    const double beyond = overshoots(local).maxCoeff();
    if (!(beyond < std::min(least, charts_[cell].isCurved ? 0.02 : 1e-6))) continue;
    least = beyond;
    best = {cell, nearestInside(local)};
  }
  return best;
}

}  // namespace rheokin
