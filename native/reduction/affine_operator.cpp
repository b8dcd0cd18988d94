#include "reduction/affine_operator.hpp"

#include "reduction/discretisations.hpp"

namespace rheokin {
namespace {

BlockTridiagonalSystem inShells(const Sparse& mass, const Sparse& matrix, const std::vector<Index>& starts) {
  BlockTridiagonalSystem system;
  system.shells.resize(starts.size() - 1);
  system.forcing.setZero(mass.rows());
  for (std::size_t row = 0; row < system.shells.size(); ++row) {
    const auto blockOf = [&](const Sparse& whole, std::size_t column) {
      Sparse block = whole.block(starts[row], starts[column], starts[row + 1] - starts[row],
                                 starts[column + 1] - starts[column]);
      block.makeCompressed();
      return block;
    };
    BlockTridiagonalSystem::Shell& shell = system.shells[row];
    shell.first = starts[row];
    shell.mass = blockOf(mass, row);
    shell.diagonal = blockOf(matrix, row);
    if (row > 0) shell.below = blockOf(matrix, row - 1);
    if (row + 1 < system.shells.size()) shell.above = blockOf(matrix, row + 1);
  }
  return system;
}

}  // namespace

Dense AffineOperator::image(std::size_t term, const Dense& basis) const {
  Dense columns(size(), 1 + basis.cols());
  columns << forcings[term], matrices[term] * basis;
  mass.triangularView<Eigen::Lower>().solveInPlace(columns);
  return columns;
}

Dense AffineOperator::outputsOn(std::size_t term, const Dense& basis) const {
  Dense columns(kObservables, 1 + basis.cols());
  columns << outputs[term].col(0), outputs[term].rightCols(size()) * basis;
  return columns;
}

BlockTridiagonalSystem AffineOperator::under(const Tensor& kappa) const {
  const Column factors = law.rateFactors(kappa);
  BlockTridiagonalSystem system = inShells(mass, weightedSum(matrices, factors), shells);
  system.forcing = weightedSum(forcings, factors);
  return system;
}

BlockTridiagonalSystem AffineOperator::adjointUnder(const Tensor& kappa) const {
  return inShells(mass.transpose(), weightedSum(matrices, law.rateFactors(kappa)).transpose(), shells);
}

AffineOperator makeAffineOperator(const Settings& settings, const Job& job) {
  constexpr std::array kMakers = {spectralFeneOperator, harmonicRodOperator, feneElementOperator,
                                  circleElementOperator};
  return kMakers[settings.choice("discretisation", {"spectral-fene", "harmonic-rods", "fene-elements",
                                                    "circle-elements"})](settings, job);
}

}  // namespace rheokin
