#include "nematic/cell_grid.hpp"

#include "linear/banded.hpp"
#include "linear/differences.hpp"

namespace rheokin {
namespace {

// Of the nodes: the share that follows the profiles, and the share over which the cells may change by a
// factor e.
constexpr double kAdaptedShare = 0.8;
constexpr double kSmoothingShare = 0.04;
// Profiles whose mean activity is this share of the greatest have no layer, and suit equal cells best.
constexpr double kEvenActivity = 0.4;
// Of the largest cell to the smallest, roughly.
constexpr double kMostRatio = 200;

Column cellsBetween(const Column& nodes) {
  return nodes.tail(nodes.size() - 1) - nodes.head(nodes.size() - 1);
}

Column shareOfLargest(const Dense& values) {
  const Column sizes = values.rowwise().norm();
  return sizes / std::max(sizes.maxCoeff(), 1e-6);
}

// Solves (1 - length² d²/di²) smooth = values (Dorfi and Drury, 1987). The length grows with the number of
// cells, so that the grids of a refinement sample one smooth map, and the differences keep their order.
Column smoothed(Column values) {
  const double coupling = std::pow(std::max(1.5, kSmoothingShare * static_cast<double>(values.size())), 2);
  BandedSolver solver;
  solver.reset(values.size(), 1);
  for (Index i = 0; i < values.size(); ++i) solver.at(i, i) = 1;
  for (Index i = 1; i < values.size(); ++i) {
    solver.at(i, i) += coupling;
    solver.at(i - 1, i - 1) += coupling;
    solver.at(i, i - 1) = solver.at(i - 1, i) = -coupling;
  }
  solver.factor();
  solver.solve(values);
  return values;
}

Column runningSum(const Column& values) {
  Column sums = Column::Zero(values.size() + 1);
  for (Index i = 0; i < values.size(); ++i) sums(i + 1) = sums(i) + values(i);
  return sums / sums(values.size());
}

}  // namespace

Column atFaces(const Column& atNodes) {
  const Index cells = atNodes.size() - 1;
  Column values(cells + 2);
  values << atNodes(0), (atNodes.head(cells) + atNodes.tail(cells)) / 2, atNodes(cells);
  return values;
}

CellGrid::CellGrid(const Column& heights)
    : nodes(heights),
      faces(atFaces(heights)),
      slope(differenceMatrix(nodes, nodes, 1, 5, 5)),
      curvature(differenceMatrix(nodes, nodes, 2, 5, 6)),
      shear(differenceMatrix(faces, nodes, 1, 4, 5)),
      push(differenceMatrix(nodes, faces, 1, 4, 5)),
      faceSlope(differenceMatrix(faces, faces, 1, 5, 5)) {}

// Simpson's rule in each cell.
Eigen::RowVectorXd CellGrid::meanWeights() const {
  const Column cells = cellsBetween(nodes);
  Eigen::RowVectorXd weights =
      4 * cells.transpose() * differenceMatrix(nodes, faces.segment(1, cells.size()), 0, 6, 6);
  weights.head(cells.size()) += cells;
  weights.tail(cells.size()) += cells;
  return weights / weights.sum();
}

// Zhou, Forest and Wang's monitor, 1 + C (|T'| / max |T'| + |T''| / max |T''|). They give no C.
Column CellGrid::adaptedTo(const Dense& profiles) const {
  const Column cells = cellsBetween(nodes);
  const Column atNodes = shareOfLargest(slope * profiles) + shareOfLargest(curvature * profiles);
  const Column activity = atFaces(atNodes).segment(1, cells.size());
  const double mean = activity.dot(cells) / cells.sum() + 1e-12;
  const double wanted =
      kAdaptedShare / (1 - kAdaptedShare) * (1 / mean - 1 / (kEvenActivity * activity.maxCoeff() + 1e-12));
  const Column monitor = 1 + std::clamp(wanted, 0.0, kMostRatio / 2) * activity.array();
  const Column even = Column::LinSpaced(size(), 0, 1);
  const Column rough = differenceMatrix(runningSum(monitor.cwiseProduct(cells)), even, 0, 2, 2) * nodes;
  const Column density = smoothed(cellsBetween(rough).cwiseInverse());
  return 2 * runningSum(density.cwiseInverse()).array() - 1;
}

}  // namespace rheokin
