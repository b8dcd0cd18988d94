#include "problems/moving_grid.hpp"

#include "basis/legendre.hpp"

namespace rheokin {

MovingGrid::MovingGrid(Column xs, Column ys, bool isNatural)
    : xs_(std::move(xs)), ys_(std::move(ys)), isNatural_(isNatural), nodes_(2, xs_.size() * ys_.size()) {
  for (Index node = 0; node < nodes_.cols(); ++node)
    nodes_.col(node) << xs_(node / ys_.size()), ys_(node % ys_.size());
}

NodeShapes MovingGrid::shapesAt(const Eigen::Vector2d& place) const {
  if (isNatural_) return naturalShapes(nodes_, place);
  const auto lineBefore = [](const Column& lines, double value) {
    return std::upper_bound(lines.begin() + 1, lines.end() - 1, value) - lines.begin() - 1;
  };
  const Index first = lineBefore(xs_, place.x()) * ys_.size() + lineBefore(ys_, place.y());
  NodeShapes shapes = {
      {first, first + 1, first + ys_.size(), first + ys_.size() + 1}, Column(4), Eigen::Matrix2Xd(2, 4)};
  for (Index corner = 0; corner < 4; ++corner) {
    const Eigen::Vector2d opposite = nodes_.col(shapes.nodes[3 - corner]);
    const Eigen::Array2d across = nodes_.col(shapes.nodes[corner]) - opposite;
    const Eigen::Array2d shares = (place - opposite).array() / across;
    shapes.values(corner) = shares.prod();
    shapes.slopes.col(corner) = shares.reverse() / across;
  }
  return shapes;
}

// By Gauss's rule in each rectangle of the grid. That is not exact for natural elements.
MovingGrid::Matrices MovingGrid::matrices() const {
  const GaussRule rule = gaussLegendre(isNatural_ ? 3 : 2);
  const Index order = rule.nodes.size();
  std::array<std::vector<Eigen::Triplet<double>>, 3> entries;
  Index row = 0;
  for (Index i = 0; i < order * (xs_.size() - 1); ++i) {
    for (Index j = 0; j < order * (ys_.size() - 1); ++j, ++row) {
      const Eigen::Array2d low(xs_(i / order), ys_(j / order));
      const Eigen::Array2d sides = Eigen::Array2d(xs_(i / order + 1), ys_(j / order + 1)) - low;
      const NodeShapes shapes =
          shapesAt(low + sides * Eigen::Array2d(rule.nodes(i % order), rule.nodes(j % order)));
      const double root = std::sqrt(sides.prod() * rule.weights(i % order) * rule.weights(j % order));
      for (Index k = 0; k < shapes.values.size(); ++k) {
        const Eigen::Vector3d parts(shapes.values(k), shapes.slopes(0, k), shapes.slopes(1, k));
        for (Index part = 0; part < 3; ++part)
          entries[part].emplace_back(row, shapes.nodes[k], root * parts(part));
      }
    }
  }
  const auto squareOf = [&](Index part) -> Sparse {
    Sparse table(row, nodes_.cols());
    table.setFromTriplets(entries[part].begin(), entries[part].end());
    return table.transpose() * table;
  };
  return {squareOf(0), squareOf(1) + squareOf(2)};
}

// Each place is moved a little, off the hull and off any node.
Sparse MovingGrid::interpolationAt(const Eigen::Matrix2Xd& places) const {
  const Eigen::Vector2d inner = nodes_.rowwise().mean() + Eigen::Vector2d(0.01, 0.02);
  std::vector<Eigen::Triplet<double>> entries;
  for (Index row = 0; row < places.cols(); ++row) {
    const NodeShapes shapes = shapesAt(places.col(row) + 1e-6 * (inner - places.col(row)));
    for (Index k = 0; k < shapes.values.size(); ++k)
      entries.emplace_back(row, shapes.nodes[k], shapes.values(k));
  }
  Sparse matrix(places.cols(), nodes_.cols());
  matrix.setFromTriplets(entries.begin(), entries.end());
  return matrix;
}

}  // namespace rheokin
