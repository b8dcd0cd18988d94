#include "confined/gap_elements.hpp"

#include <algorithm>

namespace rheokin {
namespace {

constexpr Index kElementDegree = 6;

// The edges are even in 2 d + ln(1 + d / layer), where d is the distance from the wall. The first term serves
// the bulk, and the second the layer.
double edgeAt(double share, double layer) {
  if (layer == 0 || share == 0 || share == 1) return share;
  const auto stretched = [&](double distance) { return 2 * distance + std::log1p(distance / layer); };
  const double wanted = (1 - share) * stretched(1);
  // The function is concave, so Newton's method rises steadily from 0.
  double distance = 0;
  for (int iteration = 0; iteration < 40; ++iteration)
    distance += (wanted - stretched(distance)) / (2 + 1 / (layer + distance));
  return 1 - distance;
}

// Lagrange's polynomial of one node, less the factor of the node `without`.
double cardinalAt(const Column& nodes, Index node, double x, Index without = -1) {
  double value = 1;
  for (Index other = 0; other < nodes.size(); ++other) {
    if (other != node && other != without) value *= (x - nodes(other)) / (nodes(node) - nodes(other));
  }
  return value;
}

Column lobattoNodes(Index degree, double from, double to) {
  Column shares = Column::LinSpaced(degree + 1, 0, 1);
  if (degree > 2) shares.segment(1, degree - 1) = gaussJacobi(1, 1, degree - 1).nodes;
  return shares.unaryExpr([&](double share) { return std::lerp(from, to, share); });
}

Dense cardinalSlopes(const Column& nodes) {
  Dense slopes = Dense::NullaryExpr(nodes.size(), nodes.size(), [&](Index at, Index node) {
    return at == node ? 0 : cardinalAt(nodes, node, nodes(at), at) / (nodes(node) - nodes(at));
  });
  // A constant has no slope.
  slopes.diagonal() = -slopes.rowwise().sum().eval();
  return slopes;
}

}  // namespace

GapElements::GapElements(Index modes, double layer)
    : nodes_(modes + 1), weights_(Column::Zero(modes + 1)), rule_(gaussLegendre(kElementDegree / 2 + 1)) {
  const Index count = (modes + kElementDegree - 1) / kElementDegree;
  for (Index i = 0; i < count; ++i) {
    const Index firstNode = i * modes / count;
    const Index degree = (i + 1) * modes / count - firstNode;
    const double from = edgeAt(static_cast<double>(i) / static_cast<double>(count), layer);
    const double to = edgeAt(static_cast<double>(i + 1) / static_cast<double>(count), layer);
    const Column nodes = lobattoNodes(degree, from, to);
    Element& element =
        elements_.emplace_back(Element{firstNode, nodes, Column(degree + 1), cardinalSlopes(nodes)});
    weighWithin(element, from, to, to - from,
                [&](Index node, double weight) { element.weights(node - firstNode) = weight; });
    nodes_.segment(firstNode, degree + 1) = nodes;
    weights_.segment(firstNode, degree + 1) += element.weights;
  }
}

Dense GapElements::withIntegrals(const Dense& values) const {
  Dense extended(values.rows(), columns());
  extended.leftCols(nodes_.size()) = values;
  Column integral = Column::Zero(values.rows());
  Index column = nodes_.size();
  for (const Element& element : elements_) {
    extended.col(column++) = integral;
    integral.noalias() += values.middleCols(element.firstNode, element.nodes.size()) * element.weights;
  }
  return extended;
}

void GapElements::forEachWeight(double from, double to, Parity parity, double scale,
                                const UseWeight& use) const {
  if (from < 0) {
    const double shareBelow = to <= 0 ? 1 : from / (from - to);
    const double sign = parity == Parity::even ? 1 : -1;
    forEachWeight(std::max(0.0, -to), -from, parity, sign * shareBelow * scale, use);
    if (to > 0) forEachWeight(0, to, parity, (1 - shareBelow) * scale, use);
    return;
  }
  const std::size_t first = indexAt(from);
  const std::size_t last = indexAt(to);
  if (first >= last) return weighWithin(elements_[first], from, to, scale, use);

  const double perLength = scale / (to - from);
  const double endOfFirst = elements_[first + 1].nodes(0);
  const double startOfLast = elements_[last].nodes(0);
  weighWithin(elements_[first], from, endOfFirst, perLength * (endOfFirst - from), use);
  weighWithin(elements_[last], startOfLast, to, perLength * (to - startOfLast), use);
  if (last == first + 1) return;
  use(nodes_.size() + static_cast<Index>(last), perLength);
  use(nodes_.size() + static_cast<Index>(first) + 1, -perLength);
}

std::size_t GapElements::indexAt(double height) const {
  const auto isBegun = [&](const Element& element) { return element.nodes(0) <= height; };
  return std::partition_point(elements_.begin() + 1, elements_.end(), isBegun) - elements_.begin() - 1;
}

void GapElements::weighWithin(const Element& element, double from, double to, double scale,
                              const UseWeight& use) const {
  for (Index node = 0; node < element.nodes.size(); ++node) {
    double mean = 0;
    for (Index i = 0; i < rule_.nodes.size(); ++i)
      mean += rule_.weights(i) * cardinalAt(element.nodes, node, from + (to - from) * rule_.nodes(i));
    use(element.firstNode + node, scale * mean);
  }
}

}  // namespace rheokin
