#include "flow/constraints.hpp"

#include "linear/sparse_solver.hpp"

namespace rheokin {
namespace {

struct Restriction {
  bool isFixed = false;
  Place blocked = Place::Zero();  // a direction in which the velocity vanishes

  // Sides that meet at less than about 30° approximate a smooth curve, whose normal is their sum. That lets
  // no fluid through them (Engelman, Sani and Gresho, 1982). A sharper corner blocks both directions.
  void block(const Place& direction) {
    const double cross = blocked.x() * direction.y() - blocked.y() * direction.x();
    if (std::abs(cross) > 0.5 * blocked.norm() * direction.norm()) isFixed = true;
    blocked += blocked.dot(direction) < 0 ? Place(-direction) : direction;
  }
};

std::vector<Restriction> restrictionsOf(const Mesh& mesh) {
  constexpr std::array<double, 3> kShareOfNode = {0, 1, 0.5};
  std::vector<Restriction> restrictions(mesh.nodeCount());
  for (const Boundary& boundary : mesh.boundaries()) {
    for (const std::size_t side : boundary.sides) {
      for (std::size_t i = 0; i < kShareOfNode.size(); ++i) {
        Restriction& restriction = restrictions[mesh.original(mesh.sideNodes(side)[i])];
        const Place normal = mesh.normal(side, kShareOfNode[i]);
        if (boundary.kind == Boundary::Kind::symmetry) {
          restriction.block(normal);
        } else if (boundary.kind == Boundary::Kind::outflow) {
          restriction.block(Place(-normal.y(), normal.x()));
        } else if (boundary.kind != Boundary::Kind::periodic) {
          restriction.isFixed = true;
        }
      }
    }
  }
  return restrictions;
}

}  // namespace

Sparse freeDirections(const Mesh& mesh, std::size_t cornerUnknowns) {
  const std::size_t nodes = mesh.nodeCount();
  const std::vector<Restriction> restrictions = restrictionsOf(mesh);
  std::vector<bool> isCorner(nodes);
  for (std::size_t side = 0; side < kSides * mesh.cellCount(); ++side)
    isCorner[mesh.sideNodes(side)[0]] = true;

  Entries entries;
  std::vector<int> firstColumns(nodes);
  int columns = 0;
  for (std::size_t node = 0; node < nodes; ++node) {
    const std::size_t original = mesh.original(node);
    if (original == node) firstColumns[node] = columns;
    int column = firstColumns[original];
    const auto& [isFixed, blocked] = restrictions[original];
    if (!isFixed && blocked.isZero(0)) {
      entries.emplace_back(2 * node, column++, 1);
      entries.emplace_back(2 * node + 1, column++, 1);
    } else if (!isFixed) {
      entries.emplace_back(2 * node, column, -blocked.normalized().y());
      entries.emplace_back(2 * node + 1, column++, blocked.normalized().x());
    }
    for (std::size_t i = 0; i < cornerUnknowns && isCorner[node]; ++i) {
      entries.emplace_back((2 + i) * nodes + node, column++, 1);
    }
    columns = std::max(columns, column);
  }
  return sparseFrom(entries, (2 + cornerUnknowns) * nodes, columns);
}

std::vector<bool> wallNodes(const Mesh& mesh) {
  std::vector<bool> isOnWall(mesh.nodeCount());
  for (const Boundary& boundary : mesh.boundaries()) {
    if (boundary.kind != Boundary::Kind::wall) continue;
    for (const std::size_t side : boundary.sides) {
      for (const std::int32_t node : mesh.sideNodes(side)) isOnWall[node] = true;
    }
  }
  return isOnWall;
}

}  // namespace rheokin
