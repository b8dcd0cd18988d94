// The reference triangle (0,0), (1,0), (0,1), and the two bases of quadratics on it.
//
// The velocity has a value at each of the six nodes, which neighbours share. The material has a value at each
// of the six points of the quadrature rule of degree 4 (Dunavant, 1985). That rule integrates the product of
// two quadratics exactly, so the material's mass matrix is diagonal.
#pragma once

#include <Eigen/Core>
#include <array>

namespace rheokin {

inline constexpr std::size_t kCorners = 3;
inline constexpr std::size_t kSides = 3;
inline constexpr std::size_t kCellNodes = 6;  // the corners, then the middles of sides 01, 12 and 20
inline constexpr std::size_t kCellPoints = 6;
inline constexpr std::size_t kSidePoints = 3;  // of Gauss's rule

using Place = Eigen::Vector2d;
using Weights = std::array<double, kCellNodes>;
// Each row gives one value from the six of a cell.
template <std::size_t Rows>
using Table = std::array<Weights, Rows>;

// The start, the end and the middle of a side.
constexpr std::array<std::size_t, 3> nodesOfSide(std::size_t side) {
  return {side, (side + 1) % kCorners, kCorners + side};
}

// The quadratics that are 1 at one node and 0 at the others, and their slopes.
Weights nodeShapes(const Place& local);
Weights nodeSlopesXi(const Place& local);
Weights nodeSlopesEta(const Place& local);
// Those that are 1 at one point and 0 at the others.
Weights pointShapes(const Place& local);

// The same on a side, for its start, end and middle, at a share s of its length.
std::array<double, 3> sideShapes(double s);
std::array<double, 3> sideSlopes(double s);
Place placeOnSide(std::size_t side, double s);

struct ReferenceTriangle {
  std::array<Place, kCellNodes> nodes;
  std::array<Place, kCellPoints> points;
  Weights pointWeights;
  std::array<double, kSidePoints> sideShares;
  std::array<double, kSidePoints> sideWeights;

  // From values at the nodes to the points.
  Table<kCellPoints> values;
  Table<kCellPoints> slopesXi;
  Table<kCellPoints> slopesEta;
  Table<kCellPoints> linearValues;  // of the corners alone
  // From values at the points.
  Table<kCellNodes> pointsToNodes;
  Table<kCellPoints> pointSlopesXi;
  Table<kCellPoints> pointSlopesEta;
  std::array<Table<kSidePoints>, kSides> pointsToSide;
};

const ReferenceTriangle& referenceTriangle();

}  // namespace rheokin
