#include "linear/element_chain.hpp"

#include "linear/dense_inverse.hpp"

namespace rheokin {

ElementChainSolver::Element ElementChainSolver::condense(const Dense& matrix, const Job& job) const {
  const Index inner = matrix.rows() - 2 * block_;
  Dense endColumns(matrix.rows(), 2 * block_);
  endColumns << matrix.leftCols(block_), matrix.rightCols(block_);
  const auto endRowsOf = [&](const auto& columns) {
    Dense rows(2 * block_, columns.cols());
    rows.topRows(block_) = columns.topRows(block_);
    rows.bottomRows(block_) = columns.bottomRows(block_);
    return rows;
  };

  Element element;
  element.interiorInverse = matrix.block(block_, block_, inner, inner);
  if (inner > 0) invert(element.interiorInverse, job);
  element.interiorOfEnds = element.interiorInverse * endColumns.middleRows(block_, inner);
  element.endsOfInterior = endRowsOf(matrix.middleCols(block_, inner));
  element.ofEnds = endRowsOf(endColumns) - element.endsOfInterior * element.interiorOfEnds;
  return element;
}

void ElementChainSolver::factor(Index elements, Index blockSize, const std::function<Dense(Index)>& matrixOf,
                                const Job& job) {
  block_ = blockSize;
  elements_.assign(elements, {});
  job.parallelFor(elements, 300 * static_cast<double>(elements) * std::pow(block_, 3),
                  [&](std::size_t i) { elements_[i] = condense(matrixOf(static_cast<Index>(i)), job); });

  // Thomas's elimination on the ends.
  pivotInverses_.clear();
  Dense pivot = Dense::Zero(block_, block_);
  for (Element& element : elements_) {
    const Dense& ofEnds = element.ofEnds;
    Dense& inverse = pivotInverses_.emplace_back(pivot + ofEnds.topLeftCorner(block_, block_));
    invert(inverse, job);
    element.firstOfLast = inverse * ofEnds.topRightCorner(block_, block_);
    pivot = ofEnds.bottomRightCorner(block_, block_);
    pivot -= ofEnds.bottomLeftCorner(block_, block_) * element.firstOfLast;
  }
  invert(pivotInverses_.emplace_back(pivot), job);
}

Dense ElementChainSolver::solve(Dense right) const {
  Eigen::Map<Column> x(right.data(), right.size());
  Column ends(2 * block_);

  Index first = 0;
  for (std::size_t i = 0; i < elements_.size(); ++i) {
    const Element& element = elements_[i];
    auto interior = x.segment(first + block_, element.interiorInverse.rows());
    auto firstEnd = x.segment(first, block_);
    first += block_ + interior.size();
    interior = element.interiorInverse * interior;
    ends.noalias() = element.endsOfInterior * interior;
    firstEnd = pivotInverses_[i] * (firstEnd - ends.head(block_));
    x.segment(first, block_) -=
        ends.tail(block_) + element.ofEnds.bottomLeftCorner(block_, block_) * firstEnd;
  }
  x.tail(block_) = pivotInverses_.back() * x.tail(block_);

  for (std::size_t i = elements_.size(); i-- > 0;) {
    const Element& element = elements_[i];
    const Index inner = element.interiorInverse.rows();
    const auto lastEnd = x.segment(first, block_);
    first -= block_ + inner;
    x.segment(first, block_) -= element.firstOfLast * lastEnd;
    ends << x.segment(first, block_), lastEnd;
    x.segment(first + block_, inner).noalias() -= element.interiorOfEnds * ends;
  }
  return right;
}

}  // namespace rheokin
