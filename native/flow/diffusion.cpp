// The symmetric interior penalty method (Arnold, 1982) on the material's discontinuous quadratics, and the
// L-stable method of second order whose two stages share one matrix (Alexander, 1977).
#include "flow/diffusion.hpp"

#include <Eigen/LU>
#include <numbers>

namespace rheokin {
namespace {

constexpr double kStageShare = 1 - 1 / std::numbers::sqrt2;
// Over a cell's height. The inverse trace inequality of quadratics asks for about half of this.
constexpr double kPenalty = 18;

using PointRow = Eigen::Matrix<double, 1, kCellPoints>;

// The gradients of a cell's six shapes, as columns.
Eigen::Matrix<double, 2, kCellPoints> shapeGradients(const Mesh& mesh, std::size_t cell, const Place& local) {
  const Eigen::Map<const Eigen::Matrix<double, kCellNodes, kCellPoints, Eigen::RowMajor>> toNodes(
      referenceTriangle().pointsToNodes[0].data());
  Eigen::Matrix<double, 2, kCellNodes> ofNodes;
  ofNodes << PointRow(nodeSlopesXi(local).data()), PointRow(nodeSlopesEta(local).data());
  return mesh.slopes(mesh.nodes(), cell, local).transpose().inverse() * ofNodes * toNodes;
}

// The rows and the columns of the block are the points of these cells in turn.
void addCellBlock(const Dense& block, std::array<std::size_t, 2> cells, Entries& entries) {
  const auto pointOf = [&](std::size_t i) { return kCellPoints * cells[i / kCellPoints] + i % kCellPoints; };
  for (Index i = 0; i < block.rows(); ++i) {
    for (Index j = 0; j < block.cols(); ++j) entries.emplace_back(pointOf(i), pointOf(j), block(i, j));
  }
}

// penalty [u][v] - {du/dn}[v] - {dv/dn}[u], along a side that two cells share.
Dense sideBlock(const Mesh& mesh, std::size_t side, double leastArea) {
  const ReferenceTriangle& triangle = referenceTriangle();
  const std::size_t opposite = mesh.opposite(side);
  Dense block = Dense::Zero(2 * kCellPoints, 2 * kCellPoints);
  for (std::size_t point = 0; point < kSidePoints; ++point) {
    const double share = triangle.sideShares[point];
    const Place normal = mesh.normal(side, share);
    const Place here = placeOnSide(side % kSides, share);
    const Place there = placeOnSide(opposite % kSides, 1 - share);
    Eigen::RowVectorXd jump(2 * kCellPoints);
    jump << PointRow(pointShapes(here).data()), -PointRow(pointShapes(there).data());
    Eigen::RowVectorXd flux(2 * kCellPoints);
    flux << normal.transpose() / 2 * shapeGradients(mesh, side / kSides, here),
        normal.transpose() / 2 * shapeGradients(mesh, opposite / kSides, there);
    const double penalty = kPenalty * normal.squaredNorm() / (2 * leastArea);
    block +=
        triangle.sideWeights[point] * (jump.transpose() * (penalty * jump - flux) - flux.transpose() * jump);
  }
  return block;
}

}  // namespace

MaterialDiffusion::MaterialDiffusion(const Mesh& mesh, const CellBatches& batches, double spread,
                                     const Job& job)
    : areas_(mesh.cellPointCount()) {
  for (const CellBatch& batch : batches) batch.writeToPoints(batch.area, areas_.data(), 1);
  const auto areasOf = [&](std::size_t cell) {
    return areas_.segment<kCellPoints>(static_cast<Index>(kCellPoints * cell));
  };
  const double weight = kStageShare * spread;
  Entries entries;
  for (std::size_t cell = 0; cell < mesh.cellCount(); ++cell) {
    if (cell % 256 == 0) job.checkpoint();
    Dense block = areasOf(cell).asDiagonal();
    for (Index point = 0; point < block.rows(); ++point) {
      const auto gradients = shapeGradients(mesh, cell, referenceTriangle().points[point]);
      block += weight * areasOf(cell)(point) * gradients.transpose() * gradients;
    }
    addCellBlock(block, {cell, cell}, entries);
    for (std::size_t side = kSides * cell; side < kSides * (cell + 1); ++side) {
      if (mesh.opposite(side) <= static_cast<std::int32_t>(side)) continue;
      const std::size_t other = mesh.opposite(side) / kSides;
      const double leastArea = std::min(areasOf(cell).sum(), areasOf(other).sum());
      addCellBlock(weight * sideBlock(mesh, side, leastArea), {cell, other}, entries);
    }
  }
  solver_.factor(sparseFrom(entries, areas_.size(), areas_.size()), true, job);
}

void MaterialDiffusion::step(Field& field, const Job& job) {
  const Field::Shipping shipping = field.shipping();
  require(shipping.vectors == 1, "only a density can diffuse");
  cargo_.resize(field.points());
  Eigen::Map<Dense> rows(reinterpret_cast<double*>(cargo_.data()), Vector::size, areas_.size());
  for (std::size_t shipment = 0; shipment < shipping.shipments; ++shipment) {
    field.pack(shipment, cargo_.data());
    for (auto row : rows.rowwise()) {
      const Column old = row.transpose();
      if (old.isZero(0)) continue;
      const Column stage = solver_.solve(areas_.cwiseProduct(old), job);
      row = solver_.solve(areas_.cwiseProduct(old + (1 / kStageShare - 1) * (stage - old)), job).transpose();
    }
    field.unpack(shipment, cargo_.data());
  }
}

}  // namespace rheokin
