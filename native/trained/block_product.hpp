// The product of sum_q theta_q [c_q A_q] with (1, u), for many points at once. The matrices are small, and
// made of dense blocks.
#pragma once

#include "core/wide.hpp"
#include "reduction/affine_law.hpp"

namespace rheokin {

using ReducedLanes = Interleaved<2>;
using TermFactors = std::array<ReducedLanes, AffineLaw::kMostTerms>;

class BlockProduct {
 public:
  BlockProduct() = default;
  explicit BlockProduct(const std::vector<Dense>& terms);

  [[nodiscard]] Index rows() const { return rows_; }
  void apply(const TermFactors& factors, const ReducedLanes* u, ReducedLanes* out) const;

 private:
  // Its sums stay in registers.
  static constexpr int kMostHeight = Vector::size == 8 ? 8 : 6;

  // The weights follow one another by columns.
  struct Block {
    int term;
    int row;
    int column;
    int width;
  };
  struct Entry {
    int term;
    int row;
    int column;
    double weight;
  };

  void addBlocks(int term, const Dense& matrix);
  template <int Height>
  void applyBlocks(const TermFactors& factors, const ReducedLanes* u, ReducedLanes* out) const;

  Index rows_ = 0;
  std::vector<Entry> constants_;
  std::vector<Entry> singles_;
  std::array<std::vector<Block>, kMostHeight> blocks_;  // by their height
  std::array<std::vector<double>, kMostHeight> weights_;
};

}  // namespace rheokin
