#include "trained/block_product.hpp"

namespace rheokin {

BlockProduct::BlockProduct(const std::vector<Dense>& terms) : rows_(terms[0].rows()) {
  for (int term = 0; term < std::ssize(terms); ++term) {
    // What symmetry makes 0 is left as rounding.
    const double least = 1e-12 * terms[term].lpNorm<Eigen::Infinity>();
    const Dense matrix = (terms[term].array().abs() > least).select(terms[term], 0);
    for (int row = 0; row < rows_; ++row) {
      if (matrix(row, 0) != 0) constants_.push_back({term, row, 0, matrix(row, 0)});
    }
    addBlocks(term, matrix.rightCols(matrix.cols() - 1));
  }
}

// Neighbouring rows with the same pattern share a block for each run of their entries.
void BlockProduct::addBlocks(int term, const Dense& matrix) {
  const auto pattern = (matrix.array() != 0).eval();
  for (int row = 0, height = 0; row < rows_; row += height) {
    int alike = 1;
    while (row + alike < rows_ && (pattern.row(row + alike) == pattern.row(row)).all()) ++alike;
    height = static_cast<int>(ceilDivide(alike, ceilDivide(alike, kMostHeight)));
    for (int column = 0, width = 0; column < matrix.cols(); column += width + 1) {
      width = 0;
      while (column + width < matrix.cols() && pattern(row, column + width)) ++width;
      if (width * height == 1) singles_.push_back({term, row, column, matrix(row, column)});
      if (width * height <= 1) continue;
      blocks_[height - 1].push_back({term, row, column, width});
      std::ranges::copy(Dense(matrix.block(row, column, height, width)).reshaped(),
                        std::back_inserter(weights_[height - 1]));
    }
  }
}

template <int Height>
void BlockProduct::applyBlocks(const TermFactors& factors, const ReducedLanes* u, ReducedLanes* out) const {
  const double* weight = weights_[Height - 1].data();
  for (const Block& block : blocks_[Height - 1]) {
    std::array<ReducedLanes, Height> sums;
    const ReducedLanes* input = u + block.column;
#pragma GCC unroll 8
    for (int i = 0; i < Height; ++i) sums[i] = *weight++ * input[0];
    for (int j = 1; j < block.width; ++j) {
      const ReducedLanes value = input[j];
#pragma GCC unroll 8
      for (int i = 0; i < Height; ++i) sums[i] += *weight++ * value;
    }
    const ReducedLanes factor = factors[block.term];
    ReducedLanes* const own = out + block.row;
#pragma GCC unroll 8
    for (int i = 0; i < Height; ++i) own[i] += factor * sums[i];
  }
  if constexpr (Height > 1) applyBlocks<Height - 1>(factors, u, out);
}

void BlockProduct::apply(const TermFactors& factors, const ReducedLanes* u, ReducedLanes* out) const {
  std::fill_n(out, rows_, ReducedLanes(0.0));
  for (const auto [term, row, column, weight] : constants_) out[row] += weight * factors[term];
  for (const auto [term, row, column, weight] : singles_) out[row] += weight * factors[term] * u[column];
  applyBlocks<kMostHeight>(factors, u, out);
}

}  // namespace rheokin
