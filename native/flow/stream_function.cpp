#include "flow/stream_function.hpp"

#include <Eigen/LU>
#include <map>

namespace rheokin {
namespace {

std::vector<std::vector<std::size_t>> boundaryLoops(const Mesh& mesh) {
  // By the y and x of its start, so that the first loop is the outer one.
  const auto keyOf = [&](std::int32_t node) {
    return std::tuple(mesh.nodes()(1, node), mesh.nodes()(0, node), node);
  };
  std::multimap<decltype(keyOf(0)), std::size_t> unused;
  for (const Boundary& boundary : mesh.boundaries()) {
    for (const std::size_t side : boundary.sides) unused.emplace(keyOf(mesh.sideNodes(side)[0]), side);
  }
  std::vector<std::vector<std::size_t>> loops;
  while (!unused.empty()) {
    std::vector<std::size_t>& loop = loops.emplace_back();
    for (auto next = unused.begin(); next != unused.end();
         next = unused.find(keyOf(mesh.sideNodes(loop.back())[1]))) {
      loop.push_back(next->second);
      unused.erase(next);
    }
  }
  return loops;
}

Six laplacian(const CellBatch& batch, const Six& nodal) {
  return batch.weakForm(sixOf(0), batch.gradient(nodal));
}

}  // namespace

StreamFunction::StreamFunction(const Mesh& mesh, const CellBatches& batches, const Job& job)
    : mesh_(mesh),
      batches_(batches),
      loops_(boundaryLoops(mesh)),
      laplacian_(batches.assemble(mesh, laplacian)) {
  // The nodes of a hole share one unknown, and those of the outer loop have none.
  constexpr int kInside = -2;
  std::vector<int> columnOfNode(mesh.nodeCount(), kInside);
  int columns = -1;
  for (const auto& loop : loops_) {
    for (const std::size_t side : loop) {
      for (const std::int32_t node : mesh.sideNodes(side)) columnOfNode[node] = columns;
    }
    ++columns;
  }
  require(columns >= 0, "the mesh needs a boundary");
  Entries entries;
  for (std::size_t node = 0; node < mesh.nodeCount(); ++node) {
    const int column = columnOfNode[node] == kInside ? columns++ : columnOfNode[node];
    if (column >= 0) entries.emplace_back(node, column, 1);
  }
  freeValues_ = sparseFrom(entries, mesh.nodeCount(), columns);
  solver_.factor(freeValues_.transpose() * laplacian_ * freeValues_, true, job);
}

Column StreamFunction::of(const NodeVectors& velocity, const Job& job) {
  Column psi = Column::Zero(mesh_.nodeCount());
  for (const auto& loop : loops_) {
    double passed = 0;
    for (const std::size_t side : loop) {
      psi(mesh_.sideNodes(side)[0]) = passed;
      psi(mesh_.sideNodes(side)[2]) = passed + mesh_.flux(velocity, side, 0.5);
      passed += mesh_.flux(velocity, side);
    }
  }
  Column right = -(laplacian_ * psi);
  for (const CellBatch& batch : batches_) {
    const SixVectors nodal = batch.atNodes(velocity);
    SixVectors slope = {applyTable(referenceTriangle().values, nodal.y),
                        applyTable(referenceTriangle().values, nodal.x)};
    for (Vector& value : slope.x) value = -value;
    batch.addToNodes(batch.weakForm(sixOf(0), slope), right.data());
  }
  return psi + freeValues_ * solver_.solve(freeValues_.transpose() * right, job);
}

std::array<double, 2> StreamFunction::range(const Column& psi) const {
  using Local = Eigen::Matrix<double, kCellNodes, 1>;
  std::array<double, 2> range = {psi.minCoeff(), psi.maxCoeff()};
  for (std::size_t cell = 0; cell < mesh_.cellCount(); ++cell) {
    const Local values = psi(mesh_.cell(cell));
    const auto slopeAt = [&](const Place& local) {
      return Place(values.dot(Local(nodeSlopesXi(local).data())),
                   values.dot(Local(nodeSlopesEta(local).data())));
    };
    const Place slope = slopeAt({0, 0});
    Eigen::Matrix2d curvature;
    curvature << slopeAt({1, 0}) - slope, slopeAt({0, 1}) - slope;
    const Place level = -curvature.inverse() * slope;
    // An extreme on a side may lie just outside both of its cells.
    const Place inside = level.cwiseMax(0) / std::max(1.0, level.cwiseMax(0).sum());
    if (!((inside - level).norm() < 0.2)) continue;
    const double value = values.dot(Local(nodeShapes(inside).data()));
    range = {std::min(range[0], value), std::max(range[1], value)};
  }
  return range;
}

}  // namespace rheokin
