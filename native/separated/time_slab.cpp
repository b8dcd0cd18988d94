#include "separated/time_slab.hpp"

#include "basis/legendre.hpp"

namespace rheokin {

Column TimeSlab::valuesIn(Index element, double share) const {
  return legendreValues(Column::Constant(1, share), kFunctions).transpose() /
         std::sqrt(edges_[element + 1] - edges_[element]);
}

// For Legendre's polynomials, the integral of L_i L_j' is twice the product of their end values if j - i is
// odd and positive, and otherwise 0.
Sparse TimeSlab::derivative() const {
  Dense matrix = Dense::Zero(size(), size());
  for (Index element = 0; element < size() / kFunctions; ++element) {
    const Column atStart = valuesIn(element, 0);
    const Column atEnd = valuesIn(element, 1);
    auto rows = matrix.middleRows<kFunctions>(kFunctions * element);
    rows.middleCols<kFunctions>(kFunctions * element) = atStart * atStart.transpose();
    for (Index i = 0; i < kFunctions; ++i) {
      for (Index j = i + 1; j < kFunctions; j += 2)
        rows(i, kFunctions * element + j) += 2 * atEnd(i) * atEnd(j);
    }
    if (element > 0)
      rows.middleCols<kFunctions>(kFunctions * (element - 1)) =
          -atStart * valuesIn(element - 1, 1).transpose();
  }
  return matrix.sparseView();
}

Sparse TimeSlab::productWith(const std::function<double(double)>& factor) const {
  static const GaussRule kRule = gaussLegendre(kFunctions + 1);
  static const Dense kValues = legendreValues(kRule.nodes, kFunctions);
  Dense matrix = Dense::Zero(size(), size());
  for (Index element = 0; element < size() / kFunctions; ++element) {
    const auto factorAt = [&](double share) {
      return factor(std::lerp(edges_[element], edges_[element + 1], share));
    };
    const Column weights = kRule.weights.cwiseProduct(kRule.nodes.unaryExpr(factorAt));
    matrix.block<kFunctions, kFunctions>(kFunctions * element, kFunctions * element) =
        kValues.transpose() * weights.asDiagonal() * kValues;
  }
  return matrix.sparseView();
}

Column TimeSlab::integralsOf(const std::function<double(double)>& factor) const {
  Column one = Column::Zero(size());
  for (Index element = 0; element < size() / kFunctions; ++element)
    one(kFunctions * element) = std::sqrt(edges_[element + 1] - edges_[element]);
  return productWith(factor) * one;
}

Column TimeSlab::valuesAt(double time) const {
  const Index element = std::lower_bound(edges_.begin() + 1, edges_.end() - 1, time) - edges_.begin() - 1;
  Column values = Column::Zero(size());
  values.segment<kFunctions>(kFunctions * element) =
      valuesIn(element, (time - edges_[element]) / (edges_[element + 1] - edges_[element]));
  return values;
}

}  // namespace rheokin
