// The Legendre-Galerkin form of the momentum equation between walls at y = 0 and 1.
//
// The velocity is the straight line between the walls' speeds plus a sum of a_k phi_k(y). The modes phi_k are
// polynomials that vanish at the walls, have orthonormal slopes, and are orthogonal themselves. So
//
//   Re inertia_k da_k/dt = force mean_k - solventFraction a_k - G (the integral of stress.xy phi_k'),
//
// where the last integral is a sum over the material points, which lie at the Gauss nodes.
#pragma once

#include <span>
#include <vector>

namespace rheokin {

// For n points there are n - 1 modes. Returns, one after another and each matrix by rows:
//   weights (n); inertia, mean and the integral of y phi_k (each n - 1); slopes (n × modes) at the points;
//   and at the `stations`, the modes (stations × modes) and the interpolation from the points (stations × n).
std::vector<double> channelModes(std::size_t points, std::span<const double> stations);

}  // namespace rheokin
