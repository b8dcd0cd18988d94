#include "linear/kronecker.hpp"

namespace rheokin {

Sparse sparseIdentity(Index size) {
  Sparse identity(size, size);
  identity.setIdentity();
  return identity;
}

Sparse kroneckerSum(std::initializer_list<KroneckerTerm> terms) {
  const Sparse& outerShape = terms.begin()->outer;
  const Sparse& innerShape = terms.begin()->inner;
  Sparse sum(outerShape.rows() * innerShape.rows(), outerShape.cols() * innerShape.cols());
  Index entries = 0;
  for (const KroneckerTerm& term : terms) entries += term.outer.nonZeros() * term.inner.nonZeros();
  sum.resizeNonZeros(entries);

  Sparse::StorageIndex next = 0;
  for (Index row = 0; row < sum.rows(); ++row) {
    const Index outerRow = row / innerShape.rows();
    const Index innerRow = row % innerShape.rows();
    for (const KroneckerTerm& term : terms) {
      for (Sparse::InnerIterator outer(term.outer, outerRow); outer; ++outer) {
        for (Sparse::InnerIterator inner(term.inner, innerRow); inner; ++inner) {
          sum.innerIndexPtr()[next] = outer.col() * innerShape.cols() + inner.col();
          sum.valuePtr()[next++] = outer.value() * inner.value();
        }
      }
    }
    sum.outerIndexPtr()[row + 1] = next;
  }
  return sum;
}

}  // namespace rheokin
