#include "confined/gap_readings.hpp"

#include <map>

#include "confined/confined_dumbbells.hpp"

namespace rheokin {
namespace {

Parity parityOf(Index quantity) {
  return quantity == kSpringXy ? Parity::odd : Parity::even;
}

// For each column of the state that counts: a row for each shape, and a column for each quantity.
using HeightReading = std::map<Index, Dense>;

// A dumbbell counts if one of its beads is at the height, or for the stress if its spring crosses it. The
// walls rule out some of those, from the Q_y at which the other bead first meets each wall.
HeightReading readingAt(const GapShapes& shapes, const GapElements& gap, double height, GapQuantity first) {
  const double confinement = shapes.confinement();
  const auto limitFor = [&](double distance) {
    return distance < confinement * shapes.reach() ? distance / confinement : shapes.reach();
  };
  const std::array<double, 4> breaks = {0, limitFor(1 - std::abs(height)), limitFor(1 + std::abs(height)),
                                        shapes.reach()};
  HeightReading reading;
  for (std::size_t piece = 0; piece < 3; ++piece) {
    if (breaks[piece + 1] <= breaks[piece]) continue;
    const GaussRule rule = shapes.ruleBetween(breaks[piece], breaks[piece + 1]);
    std::array<Dense, kGapQuantities> moments = shapes.momentsAt(rule.nodes);
    for (Dense& moment : moments) moment.transposeInPlace();
    for (Index node = 0; node < rule.nodes.size(); ++node) {
      const double span = confinement * rule.nodes(node);
      const auto etaOf = [&](double shareBelow) {
        return std::clamp((height + span * (0.5 - shareBelow)) / (1 - span / 2), -1.0, 1.0);
      };
      // Of the dumbbells that have between these shares of their spring below the height.
      const auto add = [&](Index from, Index to, double least, double most, double scale) {
        gap.forEachWeight(
            etaOf(most), etaOf(least), parityOf(from), scale * rule.weights(node),
            [&](Index column, double weight) {
              Dense& sums =
                  reading.try_emplace(column, Dense::Zero(shapes.size(), kGapQuantities)).first->second;
              for (Index quantity = from; quantity <= to; ++quantity)
                sums.col(quantity) += weight * moments[quantity].col(node);
            });
      };
      const double least = span > 1 - height ? 1 - (1 - height) / span : 0;
      const double most = span > 1 + height ? (1 + height) / span : 1;
      add(kSpringXy, kSpringXy, least, most, most - least);
      if (first == kSpringXy) continue;
      add(kSpringXx, kSpringYy, least, most, most - least);
      if (least == 0) add(kBeadDensity, kBeadDensity, 0, 0, 0.5);
      if (most == 1) add(kBeadDensity, kBeadDensity, 1, 1, 0.5);
    }
  }
  return reading;
}

}  // namespace

Sparse readingsAt(const GapShapes& shapes, const GapElements& gap, const Column& heights, GapQuantity first,
                  const Job& job) {
  std::vector<HeightReading> readings(heights.size());
  job.parallelFor(readings.size(), 1e6 * static_cast<double>(readings.size()), [&](std::size_t i) {
    readings[i] = readingAt(shapes, gap, heights(static_cast<Index>(i)), first);
  });

  Sparse matrix((kGapQuantities - first) * heights.size(), shapes.size() * gap.columns());
  Index row = 0;
  for (const HeightReading& reading : readings) {
    for (Index quantity = first; quantity < kGapQuantities; ++quantity, ++row) {
      const Index firstShape = shapes.first(parityOf(quantity));
      matrix.startVec(row);
      for (const auto& [column, sums] : reading) {
        for (Index shape = firstShape; shape < firstShape + shapes.count(parityOf(quantity)); ++shape)
          matrix.insertBack(row, column * shapes.size() + shape) = sums(shape, quantity);
      }
    }
  }
  matrix.finalize();
  return matrix;
}

Eigen::RowVectorXd centresAt(const GapShapes& shapes, const GapElements& gap, double height) {
  const GapElements::Element& element = gap.elementAt(height);
  const GaussRule rule = shapes.ruleBetween(0, shapes.reach());
  const Column etas = height / shapes.roomAt(rule.nodes).array();
  Dense weights = Dense::Zero(etas.size(), element.nodes.size());
  for (Index i = 0; i < etas.size(); ++i) {
    gap.forEachWeight(etas(i), etas(i), Parity::even, rule.weights(i),
                      [&](Index node, double weight) { weights(i, node - element.firstNode) = weight; });
  }
  return (shapes.momentsAt(rule.nodes)[kBeadDensity].transpose() * weights).reshaped();
}

Dense meanReadings(const GapShapes& shapes) {
  const GaussRule rule = shapes.ruleBetween(0, shapes.reach());
  const Eigen::RowVectorXd weights = rule.weights.cwiseProduct(shapes.roomAt(rule.nodes));
  const std::array<Dense, kGapQuantities> moments = shapes.momentsAt(rule.nodes);
  // What is odd about the centre has no mean.
  Dense means = Dense::Zero(kGapQuantities, shapes.size());
  const Index evens = shapes.count(Parity::even);
  for (Index quantity = 0; quantity < kSpringXy; ++quantity)
    means.row(quantity).head(evens) = weights * moments[quantity].leftCols(evens);
  return means;
}

}  // namespace rheokin
