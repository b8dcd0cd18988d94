#include "linear/dense_inverse.hpp"

#include <vector>

namespace rheokin {
namespace {

constexpr Index kUnblockedWidth = 8;
constexpr Index kWidestElimination = 192;
constexpr Index kTaskWidth = 192;

struct Columns {
  Index first;
  Index count;

  [[nodiscard]] Index end() const { return first + count; }
};

// After a set of columns has been eliminated, it holds the corresponding columns of the transformation
// that did so. Applying that to other columns is one matrix product (Quintana et al., 2001).
class GaussJordan {
 public:
  GaussJordan(Dense& matrix, const Job& job) : matrix_(matrix), job_(job), pivotRows_(matrix.rows()) {}

  void run() {
    eliminate({0, matrix_.cols()});
    // Exchanging rows of a matrix exchanges columns of its inverse.
    for (Index column = matrix_.cols() - 1; column >= 0; --column) {
      if (pivotRows_[column] != column) matrix_.col(column).swap(matrix_.col(pivotRows_[column]));
    }
  }

 private:
  void eliminate(Columns panel) {
    if (panel.count <= kUnblockedWidth) {
      for (Index column = panel.first; column < panel.end(); ++column) eliminateColumn(column, panel);
      return;
    }
    const Index half = (panel.count / 2 + kUnblockedWidth - 1) / kUnblockedWidth * kUnblockedWidth;
    const Index width = std::min(half, kWidestElimination);
    for (Index first = panel.first; first < panel.end(); first += width) {
      const Columns part = {first, std::min(width, panel.end() - first)};
      eliminate(part);
      applyToRest(part, panel);
    }
  }

  void eliminateColumn(Index column, Columns panel) {
    auto pivotColumn = matrix_.col(column);
    const double largest = pivotColumn.tail(matrix_.rows() - column).cwiseAbs().maxCoeff();
    Index pivotRow = column;
    while (pivotRow + 1 < matrix_.rows() && std::abs(pivotColumn(pivotRow)) < largest) ++pivotRow;
    pivotRows_[column] = pivotRow;
    auto block = matrix_.middleCols(panel.first, panel.count);
    if (pivotRow != column) block.row(column).swap(block.row(pivotRow));

    const double reciprocal = 1 / pivotColumn(column);
    pivotColumn *= -reciprocal;
    for (Index other = panel.first; other < panel.end(); ++other) {
      if (other == column) continue;
      const double factor = matrix_(column, other);
      matrix_.col(other) += factor * pivotColumn;
      matrix_(column, other) = factor * reciprocal;
    }
    pivotColumn(column) = reciprocal;
  }

  void applyToRest(Columns eliminated, Columns panel) {
    std::vector<Columns> targets;
    const auto split = [&](Index first, Index end) {
      for (; first < end; first += kTaskWidth) targets.push_back({first, std::min(kTaskWidth, end - first)});
    };
    split(panel.first, eliminated.first);
    split(eliminated.end(), panel.end());
    job_.parallelFor(targets.size(), [&](std::size_t task) { apply(eliminated, targets[task]); });
  }

  void apply(Columns eliminated, Columns target) {
    auto block = matrix_.middleCols(target.first, target.count);
    for (Index row = eliminated.first; row < eliminated.end(); ++row) {
      if (pivotRows_[row] != row) block.row(row).swap(block.row(pivotRows_[row]));
    }
    const Dense pivotBlock = block.middleRows(eliminated.first, eliminated.count);
    block.middleRows(eliminated.first, eliminated.count).setZero();
    block.noalias() += matrix_.middleCols(eliminated.first, eliminated.count) * pivotBlock;
  }

  Dense& matrix_;
  const Job& job_;
  std::vector<Index> pivotRows_;
};

}  // namespace

void invert(Dense& matrix, const Job& job) {
  GaussJordan(matrix, job).run();
}

}  // namespace rheokin
