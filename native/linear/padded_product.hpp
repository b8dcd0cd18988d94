// A column-major block of doubles or floats times a vector, summed in double precision. Its columns are
// `height` long, which is a whole number of SIMD vectors.
#pragma once

#include "core/simd.hpp"
#include "linear/matrix.hpp"

namespace rheokin {

template <class Real>
struct PaddedProduct {
  static constexpr auto kLanes = static_cast<Index>(Vector::size);

  const Real* matrix;
  Index height;
  const double* vector;
  double* product;

  // For a block that the first cache holds. The sums stay in registers.
  void byRows(Index columns) const {
    constexpr std::array kByVectors = {&PaddedProduct::sumRows<1>, &PaddedProduct::sumRows<2>,
                                       &PaddedProduct::sumRows<3>, &PaddedProduct::sumRows<4>};
    for (Index row = 0; row < height; row += 4 * kLanes)
      (this->*kByVectors[std::min<Index>(4, (height - row) / kLanes) - 1])(row, columns);
  }

  // For a larger one, whose columns are read from end to end.
  void byColumns(Index first, Index end) const {
    std::fill_n(product, height, 0.0);
    for (; first + 8 <= end; first += 8) addColumns<8>(first);
    for (; first < end; ++first) addColumns<1>(first);
  }

 private:
  [[nodiscard]] RHEOKIN_INLINE static Vector widened(const Real* entries) {
    if constexpr (std::is_same_v<Real, double>) {
      return loadLanes<Vector>(entries);
    } else {
      return loadFloats(entries);
    }
  }

  // Even and odd columns have sums of their own, to hide the latency of the additions.
  template <Index Vectors>
  void sumRows(Index row, Index columns) const {
    std::array<Vector, 2 * Vectors> sums;
    sums.fill(Vector(0.0));
    const auto addColumn = [&](Index column, Index firstSum) {
      for (Index i = 0; i < Vectors; ++i)
        sums[firstSum + i] += vector[column] * widened(matrix + column * height + row + i * kLanes);
    };
    for (Index column = 0; column + 1 < columns; column += 2) {
      addColumn(column, 0);
      addColumn(column + 1, Vectors);
    }
    if (columns % 2 == 1) addColumn(columns - 1, 0);
    for (Index i = 0; i < Vectors; ++i)
      storeLanes<Vector>(product + row + i * kLanes, sums[i] + sums[Vectors + i]);
  }

  template <Index Columns>
  void addColumns(Index first) const {
    std::array<Vector, Columns> factors;
    for (Index i = 0; i < Columns; ++i) factors[i] = Vector(vector[first + i]);
    const Index stride = height;
    const Real* entries = matrix + first * stride;
    double* sums = product;
    for (Index row = 0; row < stride; row += kLanes) {
      Vector sum = loadLanes<Vector>(sums + row);
#pragma GCC unroll 8
      for (Index i = 0; i < Columns; ++i) sum += factors[i] * widened(entries + i * stride + row);
      storeLanes(sums + row, sum);
    }
  }
};

}  // namespace rheokin
