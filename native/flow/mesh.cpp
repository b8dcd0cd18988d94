#include "flow/mesh.hpp"

#include <numeric>

namespace rheokin {
namespace {

std::int32_t indexBelow(double value, std::size_t count) {
  require(value >= 0 && value < static_cast<double>(count), "an index of the mesh is out of range");
  return static_cast<std::int32_t>(value);
}

}  // namespace

Mesh::Mesh(const Settings& settings) {
  const std::span<const double> coordinates = settings.numbers("nodes");
  nodes_ = Eigen::Map<const NodeVectors>(coordinates.data(), 2, std::ssize(coordinates) / 2);
  const std::span<const double> indices = settings.numbers("cells");
  cells_.resize(indices.size() / kCellNodes);
  require(!cells_.empty() && cells_.size() < 1U << 26U, "the mesh must have from 1 to 2^26 cells");
  for (std::size_t i = 0; i < cells_.size() * kCellNodes; ++i) {
    cells_[i / kCellNodes][i % kCellNodes] = indexBelow(indices[i], nodeCount());
  }
  opposites_.assign(kSides * cellCount(), kNone);
  boundaryOfSide_ = opposites_;
  firstInflowPoints_ = opposites_;
  readBoundaries(settings);
  joinPeriodicNodes();
  findNeighbours();
}

void Mesh::readBoundaries(const Settings& settings) {
  const std::span<const double> parts = settings.numbers("boundaries");
  for (std::size_t i = 0; i + 4 <= parts.size(); i += 4) {
    const auto kind = static_cast<Boundary::Kind>(indexBelow(parts[i], 5));
    boundaries_.push_back({kind, parts[i + 1], Place(parts[i + 2], parts[i + 3]), {}});
  }
  const std::span<const double> sides = settings.numbers("boundarySides");
  for (std::size_t i = 0; i + 3 <= sides.size(); i += 3) {
    const std::int32_t side = indexBelow(sides[i], opposites_.size());
    boundaryOfSide_[side] = indexBelow(sides[i + 1], boundaries_.size());
    Boundary& boundary = boundaries_[boundaryOfSide_[side]];
    boundary.sides.push_back(side);
    if (boundary.kind == Boundary::Kind::periodic)
      opposites_[side] = indexBelow(sides[i + 2], opposites_.size());
    if (boundary.kind == Boundary::Kind::inflow) {
      firstInflowPoints_[side] = static_cast<std::int32_t>(pointCount());
      inflowSides_.push_back(side);
    }
  }
}

// A corner of a doubly periodic mesh has three images, so nodes are joined as sets.
void Mesh::joinPeriodicNodes() {
  originals_.resize(nodeCount());
  std::iota(originals_.begin(), originals_.end(), 0);
  const auto rootOf = [&](std::int32_t node) {
    while (originals_[node] != node) node = originals_[node];
    return node;
  };
  const auto join = [&](std::int32_t a, std::int32_t b) {
    const std::int32_t first = rootOf(a);
    const std::int32_t second = rootOf(b);
    originals_[std::max(first, second)] = std::min(first, second);
  };
  for (std::size_t side = 0; side < opposites_.size(); ++side) {
    if (opposites_[side] == kNone) continue;
    const auto [start, end, middle] = sideNodes(side);
    const auto images = sideNodes(opposites_[side]);
    join(start, images[1]);
    join(end, images[0]);
    join(middle, images[2]);
  }
  for (std::int32_t& original : originals_) original = rootOf(original);
}

// Two cells are neighbours if they share the node in the middle of a side.
void Mesh::findNeighbours() {
  std::vector<std::int32_t> firstSideOfNode(nodeCount(), kNone);
  for (std::size_t side = 0; side < opposites_.size(); ++side) {
    std::int32_t& other = firstSideOfNode[sideNodes(side)[2]];
    if (other != kNone) {
      opposites_[side] = other;
      opposites_[other] = static_cast<std::int32_t>(side);
    }
    other = static_cast<std::int32_t>(side);
  }
  for (std::size_t side = 0; side < opposites_.size(); ++side) {
    require(opposites_[side] != kNone || boundaryOfSide_[side] != kNone, "each outer side needs a boundary");
  }
}

std::array<std::int32_t, 3> Mesh::sideNodes(std::size_t side) const {
  const Cell& nodes = cells_[side / kSides];
  const auto [start, end, middle] = nodesOfSide(side % kSides);
  return {nodes[start], nodes[end], nodes[middle]};
}

Place Mesh::placeOfPoint(std::size_t point) const {
  const ReferenceTriangle& triangle = referenceTriangle();
  if (point < cellPointCount())
    return combine(nodes_, point / kCellPoints, triangle.values[point % kCellPoints]);
  return nodes_.col(sideNodes(inflowSides_[(point - cellPointCount()) / kSidePoints])[2]);
}

Eigen::Matrix2d Mesh::slopes(const NodeVectors& vectors, std::size_t cell, const Place& local) const {
  Eigen::Matrix2d columns;
  columns << combine(vectors, cell, nodeSlopesXi(local)), combine(vectors, cell, nodeSlopesEta(local));
  return columns;
}

Place Mesh::normal(std::size_t side, double s) const {
  const auto ends = sideNodes(side);
  const auto weights = sideSlopes(s);
  Place tangent = Place::Zero();
  for (std::size_t i = 0; i < ends.size(); ++i) tangent += weights[i] * nodes_.col(ends[i]);
  return {tangent.y(), -tangent.x()};
}

double Mesh::flux(const NodeVectors& vectors, std::size_t side, double end) const {
  const ReferenceTriangle& triangle = referenceTriangle();
  double total = 0;
  for (std::size_t i = 0; i < kSidePoints; ++i) {
    const double s = end * triangle.sideShares[i];
    const Place value = combine(vectors, side / kSides, nodeShapes(placeOnSide(side % kSides, s)));
    total += end * triangle.sideWeights[i] * value.dot(normal(side, s));
  }
  return total;
}

}  // namespace rheokin
