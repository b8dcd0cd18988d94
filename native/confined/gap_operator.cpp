#include "confined/gap_operator.hpp"

namespace rheokin {
namespace {

Dense weightedProduct(const Dense& test, const Column& weights, const Dense& trial) {
  return test.transpose() * weights.asDiagonal() * trial;
}

// The slope of a polynomial in Q_x has only lower orders of the other parity.
bool feeds(const GapShapes::Family& trial, const GapShapes::Family& test) {
  return trial.order < test.order && (test.order - trial.order) % 2 == 1;
}

// The beads' velocities differ by confinement Q_y times the mean rate between them.
Sparse shearWeights(const GapShapes& shapes, const GapElements& gap, const GaussRule& rule) {
  const Column room = shapes.roomAt(rule.nodes);
  const Column ofLayers =
      rule.weights.array() * room.array() * rule.nodes.array() * shapes.perChord(rule.nodes).array();
  std::vector<Eigen::Triplet<double>> entries;
  Index row = 0;
  for (Index node = 0; node < gap.nodes().size(); ++node) {
    for (Index layer = 0; layer < room.size(); ++layer, ++row) {
      const double centre = room(layer) * gap.nodes()(node);
      const double halfSpan = 1 - room(layer);
      gap.forEachWeight(centre - halfSpan, centre + halfSpan, Parity::odd,
                        gap.weights()(node) * ofLayers(layer),
                        [&](Index column, double weight) { entries.emplace_back(row, column, weight); });
    }
  }
  Sparse weights(row, gap.columns());
  weights.setFromTriplets(entries.begin(), entries.end());
  return weights;
}

}  // namespace

// At a fixed y, d/dQ_y gains (confinement / 2) eta d/dy, and d/dy is (1 / room) d/deta.
GapOperator::GapOperator(const GapShapes& shapes, const GapElements& gap) : shapes_(shapes), gap_(gap) {
  const GaussRule rule = shapes.ruleBetween(0, shapes.reach());
  factors_ = shapes.factorsAt(rule.nodes).values;
  shearOfRates_ = shearWeights(shapes, gap, rule);

  const GapShapes::Grid grid = shapes.grid();
  const Column room = shapes.roomAt(grid.qy);
  const Column halves = grid.weights / 2;
  // These are the flux in Q of each shape, negated and weighted.
  const Dense fluxX =
      halves.asDiagonal() * grid.slopesX + grid.pulls.cwiseProduct(grid.qx).asDiagonal() * grid.values;
  const Dense fluxY =
      halves.asDiagonal() * grid.slopesY + grid.pulls.cwiseProduct(grid.qy).asDiagonal() * grid.values;
  const double tilt = shapes.confinement() / 2;
  ofNeither_ = weightedProduct(grid.slopesX, room, fluxX) + weightedProduct(grid.slopesY, room, fluxY);
  ofTest_ = tilt * grid.values.transpose() * fluxY;
  ofTrial_ = tilt * weightedProduct(grid.slopesY, halves, grid.values);
  ofBoth_ = tilt * tilt * weightedProduct(grid.values, halves.cwiseQuotient(room), grid.values);
  // What joins the parities is rounding, which would stir a fluid at rest.
  const Index evens = shapes.count(Parity::even);
  const Index odds = shapes.count(Parity::odd);
  for (Dense* matrix : {&ofNeither_, &ofTest_, &ofTrial_, &ofBoth_}) {
    matrix->topRightCorner(evens, odds).setZero();
    matrix->bottomLeftCorner(odds, evens).setZero();
  }
}

Dense GapOperator::shearOf(const Column& rates) const {
  const Column shear = shearOfRates_ * gap_.withIntegrals(rates.transpose()).transpose();
  return shear.reshaped(factors_.rows(), rates.size());
}

// Each family is taken to the nodes of Q_y, where the shear only multiplies.
Dense GapOperator::convect(const Dense& shear, const Dense& state) const {
  const std::vector<GapShapes::Family>& families = shapes_.families();
  std::vector<Dense> sheared;
  sheared.reserve(families.size());
  for (const auto& [order, first, count] : families)
    sheared.emplace_back(
        (factors_.middleCols(first, count) * state.middleRows(first, count)).cwiseProduct(shear));
  Dense rates(state.rows(), state.cols());
  Dense gathered(shear.rows(), shear.cols());
  for (const GapShapes::Family& test : families) {
    gathered.setZero();
    for (std::size_t i = 0; i < families.size(); ++i) {
      if (feeds(families[i], test))
        gathered += shapes_.slopeOverlaps()(test.order, families[i].order) * sheared[i];
    }
    rates.middleRows(test.first, test.count).noalias() =
        factors_.middleCols(test.first, test.count).transpose() * gathered;
  }
  return rates;
}

Dense GapOperator::convection(const Column& shear) const {
  Dense matrix = weightedProduct(factors_, shear, factors_);
  for (const GapShapes::Family& test : shapes_.families()) {
    for (const GapShapes::Family& trial : shapes_.families()) {
      matrix.block(test.first, trial.first, test.count, trial.count) *=
          feeds(trial, test) ? shapes_.slopeOverlaps()(test.order, trial.order) : 0;
    }
  }
  return matrix;
}

// The centres' own diffusion gives the 1 of 1 + eta², and the tilt of the coordinates the rest.
Dense GapOperator::diffusion(const GapElements::Element& element, Index first, Index count) const {
  const Dense tilted = element.weights.cwiseProduct(element.nodes).asDiagonal() * element.slopes;
  const Column spreads = element.weights.array() * (1 + element.nodes.array().square());
  const Dense spreading = weightedProduct(element.slopes, spreads, element.slopes);
  const auto own = [&](const Dense& matrix) { return matrix.block(first, first, count, count); };

  const Index nodes = element.nodes.size();
  Dense matrix(nodes * count, nodes * count);
  for (Index trial = 0; trial < nodes; ++trial) {
    for (Index test = 0; test < nodes; ++test) {
      matrix.block(test * count, trial * count, count, count) = spreading(test, trial) * own(ofBoth_) +
                                                                tilted(trial, test) * own(ofTest_) +
                                                                tilted(test, trial) * own(ofTrial_);
    }
    matrix.block(trial * count, trial * count, count, count) += element.weights(trial) * own(ofNeither_);
  }
  return matrix;
}

}  // namespace rheokin
