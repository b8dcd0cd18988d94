#include "confined/gap_readings.hpp"

#include "confined/confined_dumbbells.hpp"

namespace rheokin {

void addReadings(const GapSlice& slice, const ByParity<Dense>& ofBeads, const ByParity<Dense>& ofSprings,
                 Dense& readings) {
  Index first = 0;
  for (int parity = 0; parity < 2; ++parity) {
    const Dense& moments = slice.moments[parity];
    const Index heights = ofBeads[parity].cols();
    for (Index shape = 0; shape < moments.rows(); ++shape, first += heights) {
      readings.block(0, first, 1, heights) += moments(shape, 0) * ofBeads[parity];
      readings.block(1, first, 3, heights) += moments.row(shape).tail(3).transpose() * ofSprings[parity];
    }
  }
}

// A dumbbell counts if one of its beads is at the height, or for the stress if its spring crosses it. The
// walls rule out some of those, from the Q_y at which the other bead first meets each wall.
Dense readingsAt(const GapBasis& basis, double height) {
  const double confinement = basis.confinement();
  const auto limitFor = [&](double room) {
    return room < confinement * basis.reach() ? room / confinement : basis.reach();
  };
  const std::array<double, 4> breaks = {0, limitFor(1 - std::abs(height)), limitFor(1 + std::abs(height)),
                                        basis.reach()};
  const GaussRule alongSpring = gaussLegendre(basis.heights());
  const auto sumOver = [&](const Column& centres, const Column& weights) -> ByParity<Dense> {
    const ByParity<Dense> values = basis.valuesAcross(centres);
    return {weights.transpose() * values[0], weights.transpose() * values[1]};
  };

  Dense readings = Dense::Zero(kGapQuantities, basis.unknowns(0) + basis.unknowns(1));
  for (std::size_t piece = 0; piece < 3; ++piece) {
    if (breaks[piece + 1] <= breaks[piece]) continue;
    const GaussRule rule = basis.ruleBetween(breaks[piece], breaks[piece + 1], 1);
    for (Index node = 0; node < rule.nodes.size(); ++node) {
      const double span = confinement * rule.nodes(node);
      // The shares of the spring that may lie below the height.
      const double least = span > 1 - height ? 1 - (1 - height) / span : 0;
      const double most = span > 1 + height ? (1 + height) / span : 1;
      const Eigen::Vector2d beads(span > 1 - height ? 0 : 0.5, span > 1 + height ? 0 : 0.5);
      const Eigen::Vector2d ofBeads(std::min(1.0, height + span / 2), std::max(-1.0, height - span / 2));
      const Column ofSprings = height + span * (0.5 - least - (most - least) * alongSpring.nodes.array());
      addReadings(basis.sliceAt(rule.nodes(node), rule.weights(node)), sumOver(ofBeads, beads),
                  sumOver(ofSprings, (most - least) * alongSpring.weights), readings);
    }
  }
  return readings;
}

}  // namespace rheokin
