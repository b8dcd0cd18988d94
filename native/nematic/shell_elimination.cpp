#include "nematic/shell_elimination.hpp"

namespace rheokin {
namespace {

std::vector<ShellPattern::Entry> entriesBetween(const NematicLaw& law, int rowShell, int columnShell) {
  std::vector<ShellPattern::Entry> entries;
  for (std::size_t mode = 0; mode < law.modes().size(); ++mode) {
    const Sparse block = law.basis().coupling(law.modes()[mode], rowShell, columnShell);
    for (Index row = 0; row < block.rows(); ++row) {
      for (Sparse::InnerIterator entry(block, row); entry; ++entry) {
        if (entry.value() != 0) entries.push_back({row, entry.col(), mode, entry.value()});
      }
    }
  }
  return entries;
}

void addScaledRow(Vector factor, const Vector* row, Vector* sum, Index count) {
  for (Index i = 0; i < count; ++i) sum[i] += factor * row[i];
}

// Gauss and Jordan's elimination.
void invertLanes(Vector* matrix, Index size) {
  for (Index pivot = 0; pivot < size; ++pivot) {
    Vector* own = matrix + pivot * size;
    const Vector scale = 1.0 / std::exchange(own[pivot], Vector(1.0));
    for (Index i = 0; i < size; ++i) own[i] *= scale;
    for (Index row = 0; row < size; ++row) {
      Vector* other = matrix + row * size;
      if (row != pivot) addScaledRow(-std::exchange(other[pivot], Vector(0.0)), own, other, size);
    }
  }
}

void addMatrixTimes(const Vector* matrix, const Vector* x, Vector* sum, Index size) {
  for (Index row = 0; row < size; ++row, matrix += size) {
    Vector total = sum[row];
    for (Index column = 0; column < size; ++column) total += matrix[column] * x[column];
    sum[row] = total;
  }
}

}  // namespace

ShellPattern::ShellPattern(const NematicLaw& law) {
  const RodBasis& basis = law.basis();
  for (int index = 2; index < basis.shells(); ++index) {
    const Index size = basis.harmonics().size(index);
    Shell& shell = shells.emplace_back();
    shell = {basis.first(index), size, basis.law().decayOf(2 * index), inverseEntries, {}, {}, {}};
    shell.below = entriesBetween(law, index, index - 1);
    shell.level = entriesBetween(law, index, index);
    if (index + 1 < basis.shells()) shell.above = entriesBetween(law, index, index + 1);
    inverseEntries += size * size;
  }
}

void ShellElimination::factor(const ShellPattern& pattern, const ModeAmounts<Vector>& drift, double shift) {
  drift_ = drift;
  inverses_.assign(pattern.inverseEntries, Vector(0.0));
  AlignedVector<Vector> passed;  // G_above × the inverse of the shell above
  for (auto shell = pattern.shells.rbegin(); shell != pattern.shells.rend(); ++shell) {
    Vector* matrix = &inverses_[shell->firstOfInverse];
    const Index size = shell->size;
    for (Index i = 0; i < size; ++i) matrix[i * size + i] = Vector(shift + shell->decay);
    for (const auto& [row, column, mode, weight] : shell->level)
      matrix[row * size + column] -= weight * drift[mode];
    if (shell != pattern.shells.rbegin()) {
      const ShellPattern::Shell& upper = *std::prev(shell);
      passed.assign(size * upper.size, Vector(0.0));
      for (const auto& [row, column, mode, weight] : shell->above)
        addScaledRow(weight * drift[mode], &inverses_[upper.firstOfInverse + column * upper.size],
                     &passed[row * upper.size], upper.size);
      for (const auto& [row, column, mode, weight] : upper.below) {
        const Vector value = weight * drift[mode];
        for (Index i = 0; i < size; ++i) matrix[i * size + column] -= passed[i * upper.size + row] * value;
      }
    }
    invertLanes(matrix, size);
  }
}

void ShellElimination::addProduct(const std::vector<ShellPattern::Entry>& entries, const Vector* x,
                                  Vector* sum) const {
  for (const auto& [row, column, mode, weight] : entries) sum[row] += weight * drift_[mode] * x[column];
}

void ShellElimination::solve(const ShellPattern& pattern, Vector* x, Vector* scratch) const {
  for (auto shell = pattern.shells.rbegin(); shell != pattern.shells.rend(); ++shell) {
    Vector* own = x + shell->first;
    std::copy_n(own, shell->size, scratch);
    addProduct(shell->above, own + shell->size, scratch);
    std::fill_n(own, shell->size, Vector(0.0));
    addMatrixTimes(&inverses_[shell->firstOfInverse], scratch, own, shell->size);
  }
  for (auto shell = std::next(pattern.shells.begin()); shell != pattern.shells.end(); ++shell) {
    std::fill_n(scratch, shell->size, Vector(0.0));
    addProduct(shell->below, x + std::prev(shell)->first, scratch);
    addMatrixTimes(&inverses_[shell->firstOfInverse], scratch, x + shell->first, shell->size);
  }
}

}  // namespace rheokin
