// The periodic state of rods that go round a closed streamline (Prulière, Ammar and Chinesta, equations 39 to
// 42).
#pragma once

#include "recirculating/circle_steps.hpp"

namespace rheokin {

// A stretch of the way, with the gradients at its ends.
struct LapPiece {
  Gradient<double> first;
  Gradient<double> last;
  double duration;
};

// At the end of each piece. With no diffusion the state is in closed form, and `waves` does not matter.
std::vector<LowWaves> periodicState(const RodLaw& law, std::span<const LapPiece> lap, std::size_t waves,
                                    const Job& job);

}  // namespace rheokin
