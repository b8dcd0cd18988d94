// The cells come from clipping polygons, since the Delaunay triangulation of a regular grid is degenerate.
#include "problems/natural_neighbours.hpp"

#include <numeric>

namespace rheokin {
namespace {

using Spot = Eigen::Vector2d;

// A corner of a polygon, and the node beyond the edge that starts there.
struct VoronoiCorner {
  Spot spot;
  Index beyond;
};
using VoronoiCell = std::vector<VoronoiCorner>;

// The part that is nearer to `own` than to the node.
VoronoiCell clipped(const VoronoiCell& cell, const Spot& own, const Spot& other, Index node) {
  const auto excess = [&](const Spot& spot) { return (spot - (own + other) / 2).dot(other - own); };
  VoronoiCell kept;
  for (std::size_t i = 0; i < cell.size(); ++i) {
    const Spot& next = cell[(i + 1) % cell.size()].spot;
    const double here = excess(cell[i].spot);
    const double there = excess(next);
    if (here <= 0) kept.push_back(cell[i]);
    if ((here <= 0) == (there <= 0)) continue;
    kept.push_back(
        {(there * cell[i].spot - here * next) / (there - here), here <= 0 ? node : cell[i].beyond});
  }
  return kept;
}

double areaOf(const VoronoiCell& cell) {
  double twice = 0;
  for (std::size_t i = 2; i < cell.size(); ++i) {
    const Spot one = cell[i - 1].spot - cell[0].spot;
    const Spot other = cell[i].spot - cell[0].spot;
    twice += one.x() * other.y() - one.y() * other.x();
  }
  return twice / 2;
}

// About the origin. Beside the hull a cell is very long.
VoronoiCell cellAmong(const Eigen::Matrix2Xd& offsets) {
  const Column squares = offsets.colwise().squaredNorm();
  std::vector<Index> order(offsets.cols());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](Index node) { return squares(node); });
  const double far = 1e5 * std::sqrt(squares.maxCoeff());
  VoronoiCell cell = {{{-far, -far}, -1}, {{far, -far}, -1}, {{far, far}, -1}, {{-far, far}, -1}};
  for (const Index node : order) {
    const auto isCutOff = [&](const VoronoiCorner& corner) {
      return 2 * corner.spot.dot(offsets.col(node)) > squares(node);
    };
    if (std::ranges::any_of(cell, isCutOff)) cell = clipped(cell, Spot::Zero(), offsets.col(node), node);
  }
  return cell;
}

}  // namespace

// The slope of a node's area is the length of their shared edge, times the offset of its middle, over the
// distance of the node (Piper, 1993).
NodeShapes naturalShapes(const Eigen::Matrix2Xd& nodes, const Eigen::Vector2d& place) {
  const Eigen::Matrix2Xd offsets = nodes.colwise() - place;
  const VoronoiCell cell = cellAmong(offsets);
  NodeShapes shapes = {{}, Column(cell.size()), Eigen::Matrix2Xd(2, cell.size())};
  for (Index i = 0; i < std::ssize(cell); ++i) {
    const Index node = cell[i].beyond;
    if (node < 0) continue;
    VoronoiCell taken = cell;
    for (const VoronoiCorner& corner : cell) {
      if (corner.beyond >= 0 && corner.beyond != node)
        taken = clipped(taken, offsets.col(node), offsets.col(corner.beyond), corner.beyond);
    }
    const Spot& next = cell[(i + 1) % std::ssize(cell)].spot;
    shapes.values(std::ssize(shapes.nodes)) = areaOf(taken);
    shapes.slopes.col(std::ssize(shapes.nodes)) =
        (next - cell[i].spot).norm() / offsets.col(node).norm() * (next + cell[i].spot) / 2;
    shapes.nodes.push_back(node);
  }
  shapes.values.conservativeResize(std::ssize(shapes.nodes));
  shapes.slopes.conservativeResize(2, std::ssize(shapes.nodes));
  const double area = shapes.values.sum();
  shapes.values /= area;
  shapes.slopes = (shapes.slopes - shapes.slopes.rowwise().sum() * shapes.values.transpose()).eval() / area;
  return shapes;
}

}  // namespace rheokin
