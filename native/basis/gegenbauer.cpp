#include "basis/gegenbauer.hpp"

namespace rheokin {

// x p_(n-1) = link_n p_n + link_(n-1) p_(n-2).
ValuesAndSlopes gegenbauerAt(const Column& x, double power, Index count) {
  Dense values = Dense::Ones(x.size(), count);
  Dense slopes = Dense::Zero(x.size(), count);
  double link = 0;
  for (Index n = 1; n < count; ++n) {
    const Index before = std::max<Index>(n - 2, 0);
    values.col(n) = x.cwiseProduct(values.col(n - 1)) - link * values.col(before);
    slopes.col(n) = values.col(n - 1) + x.cwiseProduct(slopes.col(n - 1)) - link * slopes.col(before);
    const auto order = static_cast<double>(n);
    link = std::sqrt(n == 1 ? 1 / (2 * power + 3)
                            : order * (order + 2 * power) / (std::pow(2 * (order + power), 2) - 1));
    values.col(n) /= link;
    slopes.col(n) /= link;
  }
  return {values, slopes};
}

// Christoffel's formula keeps the weights accurate however small they are.
GaussRule gaussGegenbauer(double power, Index count) {
  const Column nodes = 2 * gaussJacobi(power, power, count).nodes.array() - 1;
  return {nodes, gegenbauerAt(nodes, power, count).values.rowwise().squaredNorm().cwiseInverse()};
}

}  // namespace rheokin
