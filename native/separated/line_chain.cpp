#include "separated/line_chain.hpp"

namespace rheokin {

LineChain::LineChain(const Settings& settings)
    : links(static_cast<Index>(settings.count("links", 1, 64))),
      b(settings.number("b", 1e-3, 1e4)),
      polynomials(1 + static_cast<Index>(settings.count("degree", 2, 400))),
      hasGyration(settings.flag("hasGyration")) {}

double LineChain::kramers(Index i, Index j) const {
  return static_cast<double>((1 + std::min(i, j)) * (links - std::max(i, j))) /
         static_cast<double>(links + 1);
}

Column LineChain::tensorsOf(const Expectation& expectation) const {
  Dense tensors = Dense::Zero(kComponents, 4);
  for (Index i = 0; i < links; ++i) {
    tensors(0, 0) += expectation({{i, kVirial}});
    for (Index j = 0; j <= i; ++j) {
      const double product =
          i == j ? expectation({{i, kSquare}}) : 2 * expectation({{i, kPosition}, {j, kPosition}});
      if (i == j) tensors(0, 1) += product / static_cast<double>(links);
      tensors(0, 2) += product;
      tensors(0, 3) += kramers(i, j) * product / static_cast<double>(links + 1);
    }
  }
  return tensors.leftCols(hasGyration ? 4 : 3).reshaped();
}

}  // namespace rheokin
