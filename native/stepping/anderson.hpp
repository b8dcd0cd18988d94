#pragma once

#include "linear/matrix.hpp"

namespace rheokin {

// Anderson's (1965) acceleration of the iteration x ← x + correction(x). Each new iterate is the
// combination of recent ones whose corrections combine to the least. On a linear problem that is GMRES,
// but since every correction is evaluated afresh, it tolerates the noise of adaptive time steps.
class Anderson {
 public:
  Anderson(Index size, Index memory) : iterateChanges_(size, memory), correctionChanges_(size, memory) {}

  Column next(const Column& x, const Column& correction);

 private:
  Dense iterateChanges_;
  Dense correctionChanges_;  // orthonormal
  Index kept_ = 0;
  Column lastIterate_;
  Column lastCorrection_;
};

}  // namespace rheokin
