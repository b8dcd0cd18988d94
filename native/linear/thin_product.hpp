// C += A B for a short inner dimension, where packing the operands, as Eigen does, costs more than the
// product itself. All three are column-major.
#pragma once

#include "core/simd.hpp"
#include "linear/matrix.hpp"

namespace rheokin {

template <class Real>
struct ThinProduct {
  using Batch = xsimd::batch<Real>;
  // As many sums as the registers hold, beside a column of A.
  static constexpr Index kTileVectors = 3;
  static constexpr Index kTileColumns = Vector::size >= 8 ? 8 : 4;

  const Real* a;
  const Real* b;  // its columns are `depth` apart
  Real* c;
  Index stride;  // between the columns of A and of C
  Index rows;
  Index depth;

  void run(Index columns) const {
    Index column = 0;
    for (; column + kTileColumns <= columns; column += kTileColumns) runColumns<kTileColumns>(column);
    for (; column + 2 <= columns; column += 2) runColumns<2>(column);
    if (column < columns) runColumns<1>(column);
  }

  template <Index Columns>
  void runColumns(Index column) const {
    constexpr auto kRowsPerVector = static_cast<Index>(Batch::size);
    Index row = 0;
    for (; row + kTileVectors * kRowsPerVector <= rows; row += kTileVectors * kRowsPerVector) {
      runTile<Batch, kTileVectors, Columns>(row, column);
    }
    for (; row + kRowsPerVector <= rows; row += kRowsPerVector) runTile<Batch, 1, Columns>(row, column);
    for (; row < rows; ++row) runTile<Real, 1, Columns>(row, column);
  }

  template <class Lane, Index Vectors, Index Columns>
  RHEOKIN_INLINE void runTile(Index row, Index column) const {
    constexpr Index kLanes = std::is_same_v<Lane, Real> ? 1 : Batch::size;
    const auto entry = [&](Index i) {
      return c + (column + i / Vectors) * stride + row + i % Vectors * kLanes;
    };
    std::array<Lane, Vectors * Columns> sums;
#pragma GCC unroll 24
    for (Index i = 0; i < Vectors * Columns; ++i) sums[i] = loadLanes<Lane>(entry(i));
    for (Index k = 0; k < depth; ++k) {
#pragma GCC unroll 24
      for (Index i = 0; i < Vectors * Columns; ++i) {
        const Lane left = loadLanes<Lane>(a + k * stride + row + i % Vectors * kLanes);
        sums[i] += left * b[(column + i / Vectors) * depth + k];
      }
    }
#pragma GCC unroll 24
    for (Index i = 0; i < Vectors * Columns; ++i) storeLanes(entry(i), sums[i]);
  }
};

}  // namespace rheokin
