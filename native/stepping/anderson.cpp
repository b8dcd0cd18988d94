#include "stepping/anderson.hpp"

namespace rheokin {

Column Anderson::next(const Column& x, const Column& correction) {
  const Column iterate = x + correction;
  if (lastIterate_.size() > 0) {
    if (kept_ == correctionChanges_.cols()) kept_ = 0;
    Column iterateChange = iterate - lastIterate_;
    Column correctionChange = correction - lastCorrection_;
    const double size = correctionChange.norm();
    // Gram-Schmidt, with the same combinations taken of the iterates, keeps the least squares trivial.
    for (Index i = 0; i < kept_; ++i) {
      const double overlap = correctionChanges_.col(i).dot(correctionChange);
      correctionChange -= overlap * correctionChanges_.col(i);
      iterateChange -= overlap * iterateChanges_.col(i);
    }
    const double remainder = correctionChange.norm();
    if (remainder > 1e-8 * size) {
      correctionChanges_.col(kept_) = correctionChange / remainder;
      iterateChanges_.col(kept_++) = iterateChange / remainder;
    }
  }
  lastIterate_ = iterate;
  lastCorrection_ = correction;
  return iterate -
         iterateChanges_.leftCols(kept_) * (correctionChanges_.leftCols(kept_).transpose() * correction);
}

}  // namespace rheokin
