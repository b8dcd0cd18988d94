// Calculus on the cells of a mesh, with one cell in each SIMD lane.
#pragma once

#include "core/job.hpp"
#include "core/simd.hpp"
#include "flow/mesh.hpp"
#include "linear/sparse_solver.hpp"

namespace rheokin {

// A value at each node, or at each point, of the cells in a batch.
using Six = std::array<Vector, kCellNodes>;

struct SixVectors {
  Six x;
  Six y;
};

template <std::size_t Rows>
RHEOKIN_INLINE std::array<Vector, Rows> applyTable(const Table<Rows>& table, const Six& values) {
  std::array<Vector, Rows> result;
  for (std::size_t row = 0; row < Rows; ++row) {
    result[row] = table[row][0] * values[0];
    for (std::size_t i = 1; i < kCellNodes; ++i) result[row] += table[row][i] * values[i];
  }
  return result;
}

inline Six sixOf(double value) {
  Six values;
  values.fill(Vector(value));
  return values;
}

// The last batch repeats its last cell in the spare lanes.
struct CellBatch {
  std::size_t first;
  std::size_t count;
  std::array<std::array<std::int32_t, Vector::size>, kCellNodes> nodes;
  // At each point: its share of the area, and the gradients of the reference coordinates.
  Six area;
  SixVectors xi;
  SixVectors eta;

  [[nodiscard]] std::size_t cell(std::size_t lane) const { return first + std::min(lane, count - 1); }

  // Every `stride`th number belongs to a node, or to a point.
  [[nodiscard]] Six atNodes(const double* values, std::size_t stride = 1) const;
  [[nodiscard]] SixVectors atNodes(const NodeVectors& vectors) const;
  [[nodiscard]] Six atPoints(const double* values, std::size_t stride) const;
  void addToNodes(const Six& local, double* values, std::size_t stride = 1) const;
  void writeToPoints(const Six& local, double* values, std::size_t stride) const;

  // From the nodes to the points.
  [[nodiscard]] SixVectors gradient(const Six& nodal) const;
  // For each node's shape phi, the integral of source phi + flux · grad phi.
  [[nodiscard]] Six weakForm(const Six& source, const SixVectors& flux) const;
  // The integral of the source times the linear shape of each corner.
  [[nodiscard]] Six linearMoments(const Six& source) const;
};

class CellBatches {
 public:
  explicit CellBatches(const Mesh& mesh);

  [[nodiscard]] std::size_t size() const { return batches_.size(); }
  const CellBatch& operator[](std::size_t index) const { return batches_[index]; }
  [[nodiscard]] auto begin() const { return batches_.begin(); }
  [[nodiscard]] auto end() const { return batches_.end(); }

  // Runs work(index) for every batch, on the job's threads.
  void forEach(const Job& job, double operationsPerCell, const std::function<void(std::size_t)>& work) const;
  // The matrix, nodes × nodes, of a linear map from a batch's nodal values to its nodal equations.
  [[nodiscard]] Sparse assemble(const Mesh& mesh,
                                const std::function<Six(const CellBatch&, const Six&)>& map) const;

 private:
  AlignedVector<CellBatch> batches_;
};

}  // namespace rheokin
