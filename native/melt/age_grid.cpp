#include "melt/age_grid.hpp"

#include "basis/legendre.hpp"

namespace rheokin {

// The oldest age grows with their number, so that a finer grid shows the error of leaving out older ones too.
AgeGrid::AgeGrid(std::size_t intervals, double unit, double lifetime) {
  const auto count = static_cast<double>(intervals);
  spacing_ = std::log1p(4 * std::log(count) * lifetime / unit) / count;
  for (std::size_t k = 0; k <= intervals; ++k)
    ages_.push_back(unit * std::expm1(static_cast<double>(k) * spacing_));
}

AgeGrid::Stencil AgeGrid::at(double age) const {
  const auto above = static_cast<std::size_t>(std::ranges::upper_bound(ages_, age) - ages_.begin());
  Stencil stencil = {std::clamp<std::size_t>(above, 2, intervals() - 1) - 2, {}, {}};
  const double* nodes = &ages_[stencil.first];
  for (std::size_t i = 0; i < 4; ++i) {
    stencil.values[i] = 1;
    for (std::size_t j = 0; j < 4; ++j) {
      if (j == i) continue;
      stencil.slopes[i] = (stencil.slopes[i] * (age - nodes[j]) + stencil.values[i]) / (nodes[i] - nodes[j]);
      stencil.values[i] *= (age - nodes[j]) / (nodes[i] - nodes[j]);
    }
  }
  return stencil;
}

std::vector<AgeGrid::Node> AgeGrid::rule(std::size_t points) const {
  const GaussRule gauss = gaussLegendre(static_cast<Index>(points));
  std::vector<Node> nodes;
  for (std::size_t k = 0; k < intervals(); ++k) {
    const double low = std::sqrt(ages_[k]);
    const double width = std::sqrt(ages_[k + 1]) - low;
    for (Index i = 0; i < gauss.nodes.size(); ++i) {
      const double root = low + width * gauss.nodes(i);
      nodes.push_back({root * root, 2 * root * width * gauss.weights(i), at(root * root)});
    }
  }
  return nodes;
}

std::vector<double> AgeGrid::weightsOf(const TubeMemory& memory) const {
  constexpr std::size_t kPoints = 6;
  std::vector<double> weights(ages_.size());
  for (const auto& [age, weight, stencil] : rule(kPoints)) {
    const double surviving = weight * memory.beyond(age);
    for (std::size_t i = 0; i < 4; ++i) weights[stencil.first + i] += surviving * stencil.slopes[i];
  }
  return weights;
}

}  // namespace rheokin
