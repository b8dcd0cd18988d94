#include "meshless/network_means.hpp"

#include "basis/legendre.hpp"

namespace rheokin {
namespace {

// Places in the reference triangle, and the weights that their values have in each mean.
struct MeanRule {
  std::vector<Place> places;
  Dense weights;
};

// A product of Gauss rules on each quarter of the cell, so that the centres are at corners.
MeanRule cellRule() {
  const ReferenceTriangle& triangle = referenceTriangle();
  constexpr Index kCount = 4;
  const GaussRule outward = gaussJacobi(0, 1, kCount);
  const GaussRule across = gaussLegendre(kCount);
  constexpr std::array<std::array<std::size_t, kCorners>, 4> kQuarters = {
      {{0, 3, 5}, {1, 4, 3}, {2, 5, 4}, {3, 4, 5}}};
  MeanRule rule = {{}, Dense(kCellPoints, 4 * kCount * kCount)};
  for (const auto& [apex, left, right] : kQuarters) {
    for (Index i = 0; i < kCount * kCount; ++i) {
      const Place onBase =
          triangle.nodes[left] + across.nodes(i % kCount) * (triangle.nodes[right] - triangle.nodes[left]);
      const Place place = triangle.nodes[apex] + outward.nodes(i / kCount) * (onBase - triangle.nodes[apex]);
      const double weight = outward.weights(i / kCount) * across.weights(i % kCount);
      rule.weights.col(std::ssize(rule.places)) =
          weight * Eigen::Map<const Column>(pointShapes(place).data(), kCellPoints);
      rule.places.push_back(place);
    }
  }
  // The points' shapes are orthogonal, so each value is a weighted mean.
  rule.weights = Column(rule.weights.rowwise().sum().cwiseInverse()).asDiagonal() * rule.weights;
  return rule;
}

// On side 0, by a Gauss rule on each half.
MeanRule sideRule() {
  constexpr Index kCount = 5;
  const GaussRule half = gaussLegendre(kCount);
  Column shares(2 * kCount);
  shares << half.nodes / 2, (half.nodes.array() + 1) / 2;
  MeanRule rule = {
      {}, legendreValues(shares, kSideMoments).transpose() * (half.weights.replicate(2, 1) / 2).asDiagonal()};
  for (const double share : shares) rule.places.emplace_back(share, 0);
  return rule;
}

// placeOf(i, local) is a place of the rule in the ith cell or side.
template <class PlaceOf>
SplineNetwork::Derivatives meansBy(const MeanRule& rule, const SplineNetwork& network, Index count,
                                   const PlaceOf& placeOf) {
  using Derivatives = SplineNetwork::Derivatives;
  const Index rows = rule.weights.rows();
  const Dense zeros = Dense::Zero(count * rows, network.size());
  Derivatives means = {zeros, zeros, zeros, zeros, zeros, zeros};
  NodeVectors places(2, rule.places.size());
  for (Index i = 0; i < count; ++i) {
    for (Index k = 0; k < places.cols(); ++k) places.col(k) = placeOf(i, rule.places[k]);
    const Derivatives table = network.at(places);
    for (const auto part : {&Derivatives::value, &Derivatives::x, &Derivatives::y, &Derivatives::xx,
                            &Derivatives::xy, &Derivatives::yy})
      (means.*part).middleRows(i * rows, rows).noalias() = rule.weights * table.*part;
  }
  return means;
}

}  // namespace

SplineNetwork::Derivatives meansOverCells(const SplineNetwork& network, const Mesh& mesh,
                                          std::span<const std::size_t> cells) {
  return meansBy(cellRule(), network, std::ssize(cells), [&](Index i, const Place& local) {
    return mesh.combine(mesh.nodes(), cells[i], nodeShapes(local));
  });
}

SplineNetwork::Derivatives meansOverSides(const SplineNetwork& network, const Mesh& mesh,
                                          std::span<const std::size_t> sides) {
  return meansBy(sideRule(), network, std::ssize(sides), [&](Index i, const Place& local) {
    return mesh.combine(mesh.nodes(), sides[i] / kSides,
                        nodeShapes(placeOnSide(sides[i] % kSides, local.x())));
  });
}

Dense valuesOnSides(const SplineNetwork& network, const Mesh& mesh, std::span<const std::size_t> sides) {
  const Dense moments = meansOverSides(network, mesh, sides).value;
  Dense values(kSideValues * std::ssize(sides), network.size());
  for (Index i = 0; i < std::ssize(sides); ++i) {
    const auto [start, end, middle] = mesh.sideNodes(sides[i]);
    values.middleRows<kSideValues>(kSideValues * i) << moments.middleRows<2>(kSideMoments * i),
        network.at(mesh.nodes()(Eigen::all, std::array{end, start})).value;
  }
  return values;
}

Eigen::Vector3d momentsOf(const std::function<double(double)>& valueAt) {
  static const MeanRule kRule = sideRule();
  return kRule.weights * Column::NullaryExpr(kRule.weights.cols(), [&](Index i) {
                           return valueAt(kRule.places[i].x());
                         }).eval();
}

}  // namespace rheokin
