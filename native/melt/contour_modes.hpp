// A Galerkin basis along the chain: the polynomials in s that are even about 1/2 and vanish at both ends.
#pragma once

#include "linear/matrix.hpp"

namespace rheokin {

// They are combined into orthonormal modes phi_k of the diffusion.
struct ContourModes {
  explicit ContourModes(Index count);

  Column decay;  // under d²/ds² / pi². The slowest tend to 1, 9, 25, ...
  Column mean;   // of each over s
  Dense drift;   // entry (j, k) is the integral of phi_j (s - 1/2) dphi_k/ds
};

}  // namespace rheokin
