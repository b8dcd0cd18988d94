#include "flow/cell_batch.hpp"

namespace rheokin {
namespace {

void measure(CellBatch& batch, const Mesh& mesh) {
  const ReferenceTriangle& triangle = referenceTriangle();
  const SixVectors places = batch.atNodes(mesh.nodes());
  const SixVectors alongXi = {applyTable(triangle.slopesXi, places.x),
                              applyTable(triangle.slopesXi, places.y)};
  const SixVectors alongEta = {applyTable(triangle.slopesEta, places.x),
                               applyTable(triangle.slopesEta, places.y)};
  for (std::size_t i = 0; i < kCellPoints; ++i) {
    const Vector jacobian = alongXi.x[i] * alongEta.y[i] - alongXi.y[i] * alongEta.x[i];
    require(largestLane<Vector>(-jacobian) < 0, "no cell may be inverted");
    batch.area[i] = triangle.pointWeights[i] * jacobian;
    batch.xi.x[i] = alongEta.y[i] / jacobian;
    batch.xi.y[i] = -alongEta.x[i] / jacobian;
    batch.eta.x[i] = -alongXi.y[i] / jacobian;
    batch.eta.y[i] = alongXi.x[i] / jacobian;
  }
}

}  // namespace

Six CellBatch::atNodes(const double* values, std::size_t stride) const {
  Six local;
  for (std::size_t i = 0; i < kCellNodes; ++i) {
    local[i] = gatherLanes<Vector>([&](std::size_t lane) { return values[nodes[i][lane] * stride]; });
  }
  return local;
}

SixVectors CellBatch::atNodes(const NodeVectors& vectors) const {
  return {atNodes(vectors.data(), 2), atNodes(vectors.data() + 1, 2)};
}

Six CellBatch::atPoints(const double* values, std::size_t stride) const {
  Six local;
  for (std::size_t i = 0; i < kCellPoints; ++i) {
    local[i] = gatherLanes<Vector>(
        [&](std::size_t lane) { return values[(cell(lane) * kCellPoints + i) * stride]; });
  }
  return local;
}

void CellBatch::addToNodes(const Six& local, double* values, std::size_t stride) const {
  for (std::size_t i = 0; i < kCellNodes; ++i) {
    const auto lanes = splitLanes(local[i]);
    for (std::size_t lane = 0; lane < count; ++lane) values[nodes[i][lane] * stride] += lanes[lane];
  }
}

void CellBatch::writeToPoints(const Six& local, double* values, std::size_t stride) const {
  for (std::size_t i = 0; i < kCellPoints; ++i) {
    const auto lanes = splitLanes(local[i]);
    for (std::size_t lane = 0; lane < count; ++lane)
      values[((first + lane) * kCellPoints + i) * stride] = lanes[lane];
  }
}

SixVectors CellBatch::gradient(const Six& nodal) const {
  const ReferenceTriangle& triangle = referenceTriangle();
  const Six alongXi = applyTable(triangle.slopesXi, nodal);
  const Six alongEta = applyTable(triangle.slopesEta, nodal);
  SixVectors result;
  for (std::size_t i = 0; i < kCellPoints; ++i) {
    result.x[i] = alongXi[i] * xi.x[i] + alongEta[i] * eta.x[i];
    result.y[i] = alongXi[i] * xi.y[i] + alongEta[i] * eta.y[i];
  }
  return result;
}

Six CellBatch::weakForm(const Six& source, const SixVectors& flux) const {
  const ReferenceTriangle& triangle = referenceTriangle();
  Six result = sixOf(0);
  for (std::size_t i = 0; i < kCellPoints; ++i) {
    const Vector amount = area[i] * source[i];
    const Vector alongXi = area[i] * (flux.x[i] * xi.x[i] + flux.y[i] * xi.y[i]);
    const Vector alongEta = area[i] * (flux.x[i] * eta.x[i] + flux.y[i] * eta.y[i]);
    for (std::size_t node = 0; node < kCellNodes; ++node) {
      result[node] += triangle.values[i][node] * amount + triangle.slopesXi[i][node] * alongXi +
                      triangle.slopesEta[i][node] * alongEta;
    }
  }
  return result;
}

Six CellBatch::linearMoments(const Six& source) const {
  const ReferenceTriangle& triangle = referenceTriangle();
  Six result = sixOf(0);
  for (std::size_t i = 0; i < kCellPoints; ++i) {
    for (std::size_t corner = 0; corner < kCorners; ++corner) {
      result[corner] += triangle.linearValues[i][corner] * (area[i] * source[i]);
    }
  }
  return result;
}

Sparse CellBatches::assemble(const Mesh& mesh,
                             const std::function<Six(const CellBatch&, const Six&)>& map) const {
  Entries entries;
  entries.reserve(mesh.cellCount() * kCellNodes * kCellNodes);
  for (const CellBatch& batch : batches_) {
    for (std::size_t column = 0; column < kCellNodes; ++column) {
      Six unit = sixOf(0);
      unit[column] = Vector(1.0);
      const Six response = map(batch, unit);
      for (std::size_t row = 0; row < kCellNodes; ++row) {
        const auto lanes = splitLanes(response[row]);
        for (std::size_t lane = 0; lane < batch.count; ++lane) {
          entries.emplace_back(batch.nodes[row][lane], batch.nodes[column][lane], lanes[lane]);
        }
      }
    }
  }
  return sparseFrom(entries, mesh.nodeCount(), mesh.nodeCount());
}

CellBatches::CellBatches(const Mesh& mesh) : batches_(ceilDivide(mesh.cellCount(), Vector::size)) {
  for (std::size_t index = 0; index < batches_.size(); ++index) {
    CellBatch& batch = batches_[index];
    batch.first = index * Vector::size;
    batch.count = std::min(Vector::size, mesh.cellCount() - batch.first);
    for (std::size_t i = 0; i < kCellNodes; ++i) {
      for (std::size_t lane = 0; lane < Vector::size; ++lane)
        batch.nodes[i][lane] = mesh.cell(batch.cell(lane))[i];
    }
    measure(batch, mesh);
  }
}

void CellBatches::forEach(const Job& job, double operationsPerCell,
                          const std::function<void(std::size_t)>& work) const {
  constexpr std::size_t kBatchesPerTask = 32;
  const double operations = operationsPerCell * static_cast<double>(size() * Vector::size);
  job.parallelFor(ceilDivide(size(), kBatchesPerTask), operations, [&](std::size_t task) {
    const std::size_t end = std::min(size(), (task + 1) * kBatchesPerTask);
    for (std::size_t index = task * kBatchesPerTask; index < end; ++index) work(index);
  });
}

}  // namespace rheokin
