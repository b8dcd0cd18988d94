#include "linear/dense_inverse.hpp"

#include <vector>

#include "core/underflow.hpp"
#include "linear/thin_product.hpp"

namespace rheokin {
namespace {

constexpr Index kUnblockedWidth = 8;
constexpr Index kWidestElimination = 192;
constexpr Index kWidestThinProduct = 96;
constexpr Index kTaskWidth = 192;

struct Columns {
  Index first;
  Index count;

  [[nodiscard]] Index end() const { return first + count; }
};

// After a set of columns has been eliminated, it holds the corresponding columns of the transformation
// that did so. Applying that to other columns is one matrix product (Quintana et al., 2001).
template <class Real>
class GaussJordan {
 public:
  using View = Eigen::Ref<DenseOf<Real>>;
  using Batch = xsimd::batch<Real>;

  GaussJordan(View& matrix, const Job& job) : matrix_(matrix), job_(job), pivotRows_(matrix.cols()) {}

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
      [[maybe_unused]] const FlushedUnderflow<Real> flushed;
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
    const Real largest = pivotColumn.tail(matrix_.cols() - column).cwiseAbs().maxCoeff();
    Index pivotRow = column;
    while (pivotRow + 1 < matrix_.cols() && std::abs(pivotColumn(pivotRow)) < largest) ++pivotRow;
    pivotRows_[column] = pivotRow;
    auto block = matrix_.middleCols(panel.first, panel.count);
    if (pivotRow != column) block.row(column).swap(block.row(pivotRow));

    const Real reciprocal = 1 / pivotColumn(column);
    std::array<Real, kUnblockedWidth> factors{};
    for (Index other = 0; other < panel.count; ++other) factors[other] = block(column, other) * reciprocal;
    factors[column - panel.first] = reciprocal;
    const Index wholeRows = matrix_.rows() / Batch::size * Batch::size;
    subtractPivotRow<Batch>(column, panel, factors, 0, wholeRows);
    subtractPivotRow<Real>(column, panel, factors, wholeRows, matrix_.rows());
    for (Index other = 0; other < panel.count; ++other) block(column, other) = factors[other];
  }

  // Takes from each row its entry in the pivot column times the scaled pivot row. The pivot column,
  // which that would clear, receives the column of the transformation instead.
  template <class Lane>
  void subtractPivotRow(Index column, Columns panel, const std::array<Real, kUnblockedWidth> factors,
                        Index firstRow, Index endRow) {
    const Index stride = matrix_.outerStride();
    Real* panelRows = &matrix_(0, panel.first);
    Real* pivotColumn = &matrix_(0, column);
    constexpr Index kLanes = std::is_same_v<Lane, Real> ? 1 : Batch::size;
    for (Index row = firstRow; row < endRow; row += kLanes) {
      const Lane multiplier = loadLanes<Lane>(pivotColumn + row);
      storeLanes(pivotColumn + row, Lane(Real{0}));
      for (Index other = 0; other < panel.count; ++other) {
        Real* entries = panelRows + other * stride + row;
        storeLanes<Lane>(entries, loadLanes<Lane>(entries) - factors[other] * multiplier);
      }
    }
  }

  void applyToRest(Columns eliminated, Columns panel) {
    if (panel.count <= kTaskWidth) {
      apply(eliminated, {panel.first, eliminated.first - panel.first});
      apply(eliminated, {eliminated.end(), panel.end() - eliminated.end()});
      return;
    }
    std::vector<Columns> targets;
    const auto split = [&](Index first, Index end) {
      for (; first < end; first += kTaskWidth) targets.push_back({first, std::min(kTaskWidth, end - first)});
    };
    split(panel.first, eliminated.first);
    split(eliminated.end(), panel.end());
    const auto operations =
        static_cast<double>(matrix_.rows() * eliminated.count * (panel.count - eliminated.count));
    job_.parallelFor(targets.size(), operations, [&](std::size_t task) { apply(eliminated, targets[task]); });
  }

  void apply(Columns eliminated, Columns target) {
    if (target.count == 0) return;
    [[maybe_unused]] const FlushedUnderflow<Real> flushed;
    auto block = matrix_.middleCols(target.first, target.count);
    for (Index row = eliminated.first; row < eliminated.end(); ++row) {
      if (pivotRows_[row] != row) block.row(row).swap(block.row(pivotRows_[row]));
    }
    const auto transformation = matrix_.middleCols(eliminated.first, eliminated.count);
    const DenseOf<Real> pivotBlock = block.middleRows(eliminated.first, eliminated.count);
    block.middleRows(eliminated.first, eliminated.count) -= pivotBlock;
    if (eliminated.count > kWidestThinProduct) {
      block.noalias() += transformation * pivotBlock;
    } else {
      ThinProduct<Real>{transformation.data(), pivotBlock.data(), block.data(),
                        block.outerStride(),   block.rows(),      eliminated.count}
          .run(block.cols());
    }
  }

  View& matrix_;
  const Job& job_;
  std::vector<Index> pivotRows_;
};

}  // namespace

void invert(DenseView matrix, const Job& job) {
  GaussJordan<double>(matrix, job).run();
}

void invert(Eigen::Map<DenseOf<float>> matrix, const Job& job) {
  Eigen::Ref<DenseOf<float>> view(matrix);
  GaussJordan<float>(view, job).run();
}

}  // namespace rheokin
