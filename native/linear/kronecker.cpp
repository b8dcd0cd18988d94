#include "linear/kronecker.hpp"

#include <numeric>
#include <vector>

namespace rheokin {

Sparse sparseIdentity(Index size) {
  Sparse identity(size, size);
  identity.setIdentity();
  return identity;
}

Sparse kroneckerSum(std::initializer_list<KroneckerTerm> terms) {
  const auto& [outer, inner] = *terms.begin();
  return kroneckerSum(terms, std::vector(outer.rows(), inner.rows()),
                      std::vector(outer.cols(), inner.cols()));
}

Sparse kroneckerSum(std::initializer_list<KroneckerTerm> terms, std::span<const Index> rowCounts,
                    std::span<const Index> columnCounts) {
  std::vector<Index> firstColumns(columnCounts.size() + 1);
  std::partial_sum(columnCounts.begin(), columnCounts.end(), firstColumns.begin() + 1);
  Sparse sum(std::reduce(rowCounts.begin(), rowCounts.end()), firstColumns.back());
  Index mostEntries = 0;
  for (const KroneckerTerm& term : terms) mostEntries += term.outer.nonZeros() * term.inner.nonZeros();
  sum.resizeNonZeros(mostEntries);

  Sparse::StorageIndex* rowEnd = sum.outerIndexPtr();
  Sparse::StorageIndex* columns = sum.innerIndexPtr();
  double* values = sum.valuePtr();
  Sparse::StorageIndex next = 0;
  for (Index outerRow = 0; outerRow < std::ssize(rowCounts); ++outerRow) {
    for (Index innerRow = 0; innerRow < rowCounts[outerRow]; ++innerRow) {
      for (const KroneckerTerm& term : terms) {
        const Sparse::InnerIterator firstInner(term.inner, innerRow);
        for (Sparse::InnerIterator outer(term.outer, outerRow); outer; ++outer) {
          for (auto inner = firstInner; inner && inner.col() < columnCounts[outer.col()]; ++inner) {
            columns[next] = static_cast<Sparse::StorageIndex>(firstColumns[outer.col()] + inner.col());
            values[next++] = outer.value() * inner.value();
          }
        }
      }
      *++rowEnd = next;
    }
  }
  sum.resizeNonZeros(next);
  return sum;
}

}  // namespace rheokin
