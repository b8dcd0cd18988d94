// The linear equations of a Newton step along a chain, with a Dim × Dim block for each link:
//
//   D_i x_i - S_{i-1} x_{i-1} - S_{i+1} x_{i+1} = y_i.
#pragma once

#include "brownian/chain_ensemble.hpp"
#include "chain/iteration.hpp"

namespace rheokin {

template <std::size_t Dim>
class BlockChain {
 public:
  using Block = std::array<Connector<Dim>, Dim>;  // by rows

  explicit BlockChain(std::size_t links) : diagonal(links), coupling(links), right(links), solution(links) {}

  AlignedVector<Block> diagonal;
  AlignedVector<Block> coupling;
  AlignedVector<Connector<Dim>> right;
  AlignedVector<Connector<Dim>> solution;

  // Block elimination, in O(links). It overwrites each diagonal block with D_i^-1 S_{i+1}.
  void solveDirectly() {
    const std::size_t links = right.size();
    for (std::size_t i = 0; i < links; ++i) {
      if (i > 0) {
        const Block fill = product(coupling[i - 1], diagonal[i - 1]);
        for (std::size_t row = 0; row < Dim; ++row) {
          for (std::size_t column = 0; column < Dim; ++column) diagonal[i][row][column] -= fill[row][column];
        }
        addProduct(right[i], coupling[i - 1], solution[i - 1]);
      }
      invert(diagonal[i]);
      solution[i] = zeros<Dim>();
      addProduct(solution[i], diagonal[i], right[i]);
      if (i + 1 < links) diagonal[i] = product(diagonal[i], coupling[i + 1]);
    }
    for (std::size_t i = links - 1; i-- > 0;) addProduct(solution[i], diagonal[i], solution[i + 1]);
  }

  // Block Gauss-Seidel sweeps, until the change is a thousandth of the solution. Newton's method mends the
  // rest.
  void solveBySweeps(std::size_t mostSweeps) {
    const std::size_t links = right.size();
    for (Block& block : diagonal) invert(block);
    std::ranges::fill(solution, zeros<Dim>());
    for (std::size_t sweep = 0; sweep < mostSweeps; ++sweep) {
      Wide change2 = 0.0;
      Wide size2 = 0.0;
      for (std::size_t i = 0; i < links; ++i) {
        Connector<Dim> sum = right[i];
        if (i > 0) addProduct(sum, coupling[i - 1], solution[i - 1]);
        if (i + 1 < links) addProduct(sum, coupling[i + 1], solution[i + 1]);
        Connector<Dim> change = scaled(-1.0, solution[i]);
        addProduct(change, diagonal[i], sum);
        for (std::size_t row = 0; row < Dim; ++row) solution[i][row] += change[row];
        change2 += squaredLength(change);
        size2 += squaredLength(solution[i]);
      }
      if (isAtMost(change2, 1e-6 * size2)) return;
    }
  }

 private:
  [[gnu::noinline]] static void addProduct(Connector<Dim>& sum, const Block& block, const Connector<Dim>& x) {
    for (std::size_t row = 0; row < Dim; ++row) sum[row] += dot(block[row], x);
  }

  [[gnu::noinline]] static Block product(const Block& left, const Block& right) {
    Block result;
    for (std::size_t row = 0; row < Dim; ++row) {
      result[row] = zeros<Dim>();
      for (std::size_t k = 0; k < Dim; ++k) {
        for (std::size_t column = 0; column < Dim; ++column)
          result[row][column] += left[row][k] * right[k][column];
      }
    }
    return result;
  }

  // Gauss-Jordan in place. The blocks are near to positive definite, so they need no pivoting.
  [[gnu::noinline]] static void invert(Block& block) {
    for (std::size_t pivot = 0; pivot < Dim; ++pivot) {
      const Wide scale = 1.0 / block[pivot][pivot];
      block[pivot][pivot] = 1.0;
      block[pivot] = scaled(scale, block[pivot]);
      for (std::size_t row = 0; row < Dim; ++row) {
        if (row == pivot) continue;
        const Wide factor = std::exchange(block[row][pivot], 0.0);
        for (std::size_t column = 0; column < Dim; ++column)
          block[row][column] -= factor * block[pivot][column];
      }
    }
  }
};

}  // namespace rheokin
