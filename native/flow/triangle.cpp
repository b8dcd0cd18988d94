#include "flow/triangle.hpp"

#include <Eigen/LU>
#include <cmath>

namespace rheokin {
namespace {

// What `weights`, which act on values at the nodes, do to values at the points.
Weights fromPoints(const Weights& weights, const Table<kCellNodes>& pointsToNodes) {
  Weights product{};
  for (std::size_t node = 0; node < kCellNodes; ++node) {
    for (std::size_t point = 0; point < kCellPoints; ++point) {
      product[point] += weights[node] * pointsToNodes[node][point];
    }
  }
  return product;
}

void placePoints(ReferenceTriangle& triangle) {
  triangle.nodes = {Place(0, 0), Place(1, 0), Place(0, 1), Place(0.5, 0), Place(0.5, 0.5), Place(0, 0.5)};
  // Two orbits (a, a, 1 - 2a), in closed form.
  const double root = std::sqrt(10.0);
  for (std::size_t orbit = 0; orbit < 2; ++orbit) {
    const double sign = orbit == 0 ? -1 : 1;
    const double a = (8 - root + sign * std::sqrt(38 - 44 * std::sqrt(0.4))) / 18;
    const double weight = (620 + sign * std::sqrt(213125 - 53320 * root)) / 7440;
    const std::array<Place, 3> places = {Place(a, a), Place(1 - 2 * a, a), Place(a, 1 - 2 * a)};
    for (std::size_t i = 0; i < 3; ++i) {
      triangle.points[3 * orbit + i] = places[i];
      triangle.pointWeights[3 * orbit + i] = weight;
    }
  }
  triangle.sideShares = {0.5 - std::sqrt(0.15), 0.5, 0.5 + std::sqrt(0.15)};
  triangle.sideWeights = {5.0 / 18, 8.0 / 18, 5.0 / 18};
}

ReferenceTriangle buildTriangle() {
  using Square = Eigen::Matrix<double, kCellPoints, kCellNodes, Eigen::RowMajor>;
  ReferenceTriangle triangle;
  placePoints(triangle);
  Square values;
  for (std::size_t point = 0; point < kCellPoints; ++point) {
    const Place& local = triangle.points[point];
    triangle.values[point] = nodeShapes(local);
    triangle.slopesXi[point] = nodeSlopesXi(local);
    triangle.slopesEta[point] = nodeSlopesEta(local);
    triangle.linearValues[point] = {1 - local.sum(), local.x(), local.y(), 0, 0, 0};
    std::copy_n(triangle.values[point].begin(), kCellNodes, &values(point, 0));
  }
  const Square inverse = values.inverse();
  for (std::size_t node = 0; node < kCellNodes; ++node) {
    std::copy_n(&inverse(node, 0), kCellPoints, triangle.pointsToNodes[node].begin());
  }
  for (std::size_t point = 0; point < kCellPoints; ++point) {
    triangle.pointSlopesXi[point] = fromPoints(triangle.slopesXi[point], triangle.pointsToNodes);
    triangle.pointSlopesEta[point] = fromPoints(triangle.slopesEta[point], triangle.pointsToNodes);
  }
  for (std::size_t side = 0; side < kSides; ++side) {
    for (std::size_t i = 0; i < kSidePoints; ++i) {
      const Weights shapes = nodeShapes(placeOnSide(side, triangle.sideShares[i]));
      triangle.pointsToSide[side][i] = fromPoints(shapes, triangle.pointsToNodes);
    }
  }
  return triangle;
}

}  // namespace

Weights nodeShapes(const Place& local) {
  const double xi = local.x();
  const double eta = local.y();
  const double rest = 1 - xi - eta;
  return {rest * (2 * rest - 1), xi * (2 * xi - 1), eta * (2 * eta - 1),
          4 * rest * xi,         4 * xi * eta,      4 * eta * rest};
}

Weights nodeSlopesXi(const Place& local) {
  const double rest = 1 - local.sum();
  return {1 - 4 * rest, 4 * local.x() - 1, 0, 4 * (rest - local.x()), 4 * local.y(), -4 * local.y()};
}

Weights nodeSlopesEta(const Place& local) {
  const double rest = 1 - local.sum();
  return {1 - 4 * rest, 0, 4 * local.y() - 1, -4 * local.x(), 4 * local.x(), 4 * (rest - local.y())};
}

Weights pointShapes(const Place& local) {
  return fromPoints(nodeShapes(local), referenceTriangle().pointsToNodes);
}

std::array<double, 3> sideShapes(double s) {
  return {(1 - s) * (1 - 2 * s), s * (2 * s - 1), 4 * s * (1 - s)};
}

std::array<double, 3> sideSlopes(double s) {
  return {4 * s - 3, 4 * s - 1, 4 - 8 * s};
}

Place placeOnSide(std::size_t side, double s) {
  if (side == 0) return {s, 0};
  return side == 1 ? Place(1 - s, s) : Place(0, 1 - s);
}

const ReferenceTriangle& referenceTriangle() {
  static const ReferenceTriangle triangle = buildTriangle();
  return triangle;
}

}  // namespace rheokin
