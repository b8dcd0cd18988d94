// A mesh of second-order triangles, with its neighbours and the conditions on its boundary.
#pragma once

#include <cstdint>
#include <vector>

#include "core/settings.hpp"
#include "flow/triangle.hpp"

namespace rheokin {

// A vector at each node.
using NodeVectors = Eigen::Matrix<double, 2, Eigen::Dynamic>;

struct Boundary {
  // lib/flows/plane/settings.ts lists them in the same order.
  enum class Kind { wall, inflow, outflow, symmetry, periodic };

  Kind kind;
  double speed;                    // the mean speed of an inflow
  Place centre;                    // of the torque
  std::vector<std::size_t> sides;  // each as 3 × cell + side
};

// Settings:
//   nodes, cells     x and y of each node; the six nodes of each cell, anticlockwise
//   boundaries       for each: kind, speed, and the centre's x and y
//   boundarySides    for each outer side: the side, its boundary, and its periodic partner or -1
class Mesh {
 public:
  using Cell = std::array<std::int32_t, kCellNodes>;
  static constexpr std::int32_t kNone = -1;

  explicit Mesh(const Settings& settings);

  [[nodiscard]] std::size_t nodeCount() const { return nodes_.cols(); }
  [[nodiscard]] std::size_t cellCount() const { return cells_.size(); }
  [[nodiscard]] const NodeVectors& nodes() const { return nodes_; }
  [[nodiscard]] const Cell& cell(std::size_t index) const { return cells_[index]; }
  [[nodiscard]] const std::vector<Boundary>& boundaries() const { return boundaries_; }

  // The start, the end and the middle of a side.
  [[nodiscard]] std::array<std::int32_t, 3> sideNodes(std::size_t side) const;
  // The same side as the cell beyond it has it, which may be across a periodic boundary; or kNone.
  [[nodiscard]] std::int32_t opposite(std::size_t side) const { return opposites_[side]; }
  // Which boundary a side is on, or kNone.
  [[nodiscard]] std::int32_t boundaryOf(std::size_t side) const { return boundaryOfSide_[side]; }
  // The node that stands for all of a node's periodic images.
  [[nodiscard]] std::int32_t original(std::size_t node) const { return originals_[node]; }

  // The material has the points of the cells, followed by those of the inflow sides.
  [[nodiscard]] std::size_t pointCount() const {
    return cellPointCount() + kSidePoints * inflowSides_.size();
  }
  [[nodiscard]] std::size_t cellPointCount() const { return kCellPoints * cellCount(); }
  // The first of the points from which a side takes in fluid from outside, or kNone.
  [[nodiscard]] std::int32_t firstInflowPoint(std::size_t side) const { return firstInflowPoints_[side]; }
  [[nodiscard]] Place placeOfPoint(std::size_t point) const;

  // The sum of a cell's vectors with the given weights.
  [[nodiscard]] Place combine(const NodeVectors& vectors, std::size_t cell, const Weights& weights) const {
    Place sum = Place::Zero();
    for (std::size_t i = 0; i < kCellNodes; ++i) sum += weights[i] * vectors.col(cells_[cell][i]);
    return sum;
  }
  // The slopes of the vectors along xi and eta, as columns.
  [[nodiscard]] Eigen::Matrix2d slopes(const NodeVectors& vectors, std::size_t cell,
                                       const Place& local) const;
  // The outward normal at a share s of a side, times the length per unit share.
  [[nodiscard]] Place normal(std::size_t side, double s) const;
  // The flux of a vector field out through a side, up to a share `end` of it.
  [[nodiscard]] double flux(const NodeVectors& vectors, std::size_t side, double end = 1) const;

 private:
  void readBoundaries(const Settings& settings);
  void findNeighbours();
  void joinPeriodicNodes();

  NodeVectors nodes_;
  std::vector<Cell> cells_;
  std::vector<Boundary> boundaries_;
  std::vector<std::int32_t> opposites_;
  std::vector<std::int32_t> boundaryOfSide_;
  std::vector<std::int32_t> originals_;
  std::vector<std::size_t> inflowSides_;
  std::vector<std::int32_t> firstInflowPoints_;
};

}  // namespace rheokin
