// The stress of every reptation model is 5 f A - (5/3) I in G_N, where A = <uu> and f grows with the stretch.
#pragma once

#include "core/symmetric.hpp"

namespace rheokin {

// The stress and A, from f - 1 and A - I/3. Both vanish at rest, which keeps weak flows accurate.
template <class Lane>
Observation<Lane> observeMelt(const Lane& tension, const Symmetric<Lane>& deviation) {
  const Symmetric<Lane> moment = plusIdentity(deviation, 1.0 / 3, 3);
  const Symmetric<Lane> stress = combination(5.0, deviation, 5.0 * tension, moment);
  Observation<Lane> observation;
  std::ranges::copy(moment, std::ranges::copy(stress, observation.begin()).out);
  return observation;
}

}  // namespace rheokin
