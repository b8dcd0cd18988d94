#include "confined/gap_operator.hpp"

#include "confined/confined_dumbbells.hpp"
#include "confined/gap_readings.hpp"

namespace rheokin {
namespace {

// Some polynomials all but vanish where the walls let dumbbells be. This much of the identity keeps them
// tame.
constexpr double kAddedMass = 1e-10;

// The factors of a Kronecker product: an integral over Q_x, and one over y.
struct GapTerm {
  Dense ofShapes;
  Dense ofHeights;
};

Dense sumOfProducts(const std::vector<GapTerm>& terms, const Job& job) {
  const Index heights = terms[0].ofHeights.rows();
  Dense sum = Dense::Zero(heights * terms[0].ofShapes.rows(), heights * terms[0].ofShapes.cols());
  job.parallelFor(terms[0].ofShapes.cols(), static_cast<double>(sum.size() * terms.size()),
                  [&](std::size_t task) {
                    const auto trial = static_cast<Index>(task);
                    for (Index test = 0; test < terms[0].ofShapes.rows(); ++test) {
                      for (const GapTerm& term : terms)
                        sum.block(heights * test, heights * trial, heights, heights) +=
                            term.ofShapes(test, trial) * term.ofHeights;
                    }
                  });
  return sum;
}

Dense weightedProduct(const Dense& test, const Column& weights, const Dense& trial) {
  return test.transpose() * weights.asDiagonal() * trial;
}

}  // namespace

GapOperator::GapOperator(const GapBasis& basis, const GapVelocity& flow, const Job& job)
    : heights_(basis.heights()),
      load_(Dense::Zero(flow.modes(), basis.unknowns(1))),
      means_(Dense::Zero(kGapQuantities, basis.unknowns(0) + basis.unknowns(1))) {
  const GaussRule rule = basis.ruleBetween(0, basis.reach(), 2);
  // The integrands are even in y, so the upper half of a rule for the whole gap serves.
  const Index nodes = 3 * heights_ / 2 + 1;
  const GaussRule across = gaussLegendre(2 * nodes);
  ByParity<std::vector<GapTerm>> ofMass;
  ByParity<std::vector<GapTerm>> ofDiffusion;
  for (Index node = 0; node < rule.nodes.size(); ++node) {
    job.checkpoint();
    const double qy = rule.nodes(node);
    const double halfSpan = basis.confinement() * qy / 2;
    const Column y = (1 - halfSpan) * (2 * across.nodes.tail(nodes).array() - 1);
    const Column weights = 4 * (1 - halfSpan) * across.weights.tail(nodes);
    const GapSlice slice = basis.sliceAt(qy, rule.weights(node));
    const ByParity<Dense> slopes = basis.slopesAcross(y);
    Layer& layer = layers_.emplace_back(Layer{basis.valuesAcross(y), Dense(nodes, flow.modes()), {}});

    for (int parity = 0; parity < 2; ++parity) {
      const auto squared = [&](const ByParity<Dense>& table, const Column& by) {
        return weightedProduct(table[parity], by, table[parity]);
      };
      const Dense overlap = squared(slice.values, slice.weights);
      ofMass[parity].push_back({overlap, squared(layer.values, weights)});
      const Dense spreading =
          (squared(slice.slopesX, slice.weights) + squared(slice.slopesY, slice.weights)) / 2;
      const Dense pulling = slice.springPulls[parity].transpose() * slice.values[parity];
      ofDiffusion[parity].push_back({spreading + pulling, squared(layer.values, weights)});
      ofDiffusion[parity].push_back(
          {std::pow(basis.confinement(), 2) / 8 * overlap, squared(slopes, weights)});
      layer.exchanges[parity] =
          weightedProduct(slice.slopesX[parity], slice.weights, slice.values[1 - parity]);
    }
    for (Index i = 0; i < nodes; ++i)
      flow.forEachSlope(y(i) - halfSpan, y(i) + halfSpan,
                        [&](Index mode, double slope) { layer.shear(i, mode) = weights(i) * slope; });
    const Dense pulled = layer.shear.transpose() * layer.values[1];
    for (Index shape = 0; shape < basis.shapes(1); ++shape)
      load_.middleCols(heights_ * shape, heights_) += slice.moments[1](shape, 3) * pulled;
    layer.shear *= qy;
    const ByParity<Dense> mean = {weights.transpose() * layer.values[0] / 2, Dense::Zero(1, heights_)};
    addReadings(slice, mean, mean, means_);
  }

  for (int parity = 0; parity < 2; ++parity) {
    mass_[parity] = sumOfProducts(ofMass[parity], job);
    diffusion_[parity] = sumOfProducts(ofDiffusion[parity], job);
    // The constant is spared, so that mass is still conserved.
    const Index tamed = basis.unknowns(parity) - 1 + parity;
    mass_[parity].diagonal().tail(tamed).array() += kAddedMass * means_(0, 0);
  }
}

// Its rows are the even polynomials in y, and its columns the odd ones.
Dense GapOperator::shearAcross(const Layer& layer, const Column& velocity) {
  return weightedProduct(layer.values[0], layer.shear * velocity, layer.values[1]);
}

ByParity<Column> GapOperator::convect(const Column& velocity, const ByParity<Column>& state) const {
  const auto even = state[0].reshaped(heights_, Eigen::AutoSize).eval();
  const auto odd = state[1].reshaped(heights_, Eigen::AutoSize).eval();
  ByParity<Dense> rates = {Dense::Zero(heights_, even.cols()), Dense::Zero(heights_, odd.cols())};
  for (const Layer& layer : layers_) {
    const Dense shear = shearAcross(layer, velocity);
    rates[0].noalias() += (shear * odd) * layer.exchanges[0].transpose();
    rates[1].noalias() += shear.transpose() * (even * layer.exchanges[1].transpose());
  }
  return {rates[0].reshaped(), rates[1].reshaped()};
}

Dense GapOperator::convection(int parity, const Column& velocity, const Job& job) const {
  std::vector<GapTerm> terms;
  for (const Layer& layer : layers_) {
    terms.push_back({layer.exchanges[parity], shearAcross(layer, velocity)});
    if (parity == 1) terms.back().ofHeights.transposeInPlace();
  }
  return sumOfProducts(terms, job);
}

}  // namespace rheokin
