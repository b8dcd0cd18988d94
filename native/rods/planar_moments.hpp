// The second and fourth moments of rods whose density has the xy plane as a mirror.
#pragma once

#include "rods/rod_law.hpp"

namespace rheokin {

// The means of xx, yy, xy, xxxx, xxxy, xxyy, xyyy and yyyy. The rods' unit length gives those with z.
inline constexpr std::size_t kPlanarMoments = 8;
using PlanarMoments = std::array<double, kPlanarMoments>;

// <uu> - I / d.
inline Symmetric<double> deviationOf(const RodLaw& law, const PlanarMoments& moments) {
  const double zz = law.dim == 3 ? 1 - moments[0] - moments[1] : 0;
  return plusIdentity<double>({moments[0], moments[1], zz, moments[2], 0, 0}, -law.isotropicMoment(),
                              law.dim);
}

inline Observation<double> observePlanar(const RodLaw& law, const PlanarMoments& moments,
                                         const double* kappa) {
  const Symmetric<double> strain = {kappa[0], kappa[4], 0, (kappa[1] + kappa[3]) / 2, 0, 0};
  return law.observe(strain, deviationOf(law, moments), [&](const Symmetric<double>& tensor) {
    // On a unit vector, tensor : uu = zz + a xx + b yy + c xy.
    const auto [xx, yy, xy, xxxx, xxxy, xxyy, xyyy, yyyy] = moments;
    const double zz = tensor[2];
    const double a = tensor[0] - zz;
    const double b = tensor[1] - zz;
    const double c = 2 * tensor[3];
    const double withXx = zz * xx + a * xxxx + b * xxyy + c * xxxy;
    const double withYy = zz * yy + a * xxyy + b * yyyy + c * xyyy;
    const double withZz = law.dim == 3 ? zz + a * xx + b * yy + c * xy - withXx - withYy : 0;
    return Symmetric<double>{withXx, withYy, withZz, zz * xy + a * xxxy + b * xyyy + c * xxyy, 0, 0};
  });
}

}  // namespace rheokin
