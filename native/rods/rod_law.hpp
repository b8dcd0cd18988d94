// What every method shares of rods and fibres. With A = <uu> = I/d + S, A4 = <uuuu>, and E and W the rates of
// strain and of spin (Jeffery, 1922; Doi and Edwards, 1986):
//
//   dpsi/dt = D Lap psi - div(psi (I - uu) K u),    K = W + a E + D d U S,
//   stress = elastic [d S - d U (A · S - A4 : S)] + viscous A4 : E.
//
// The diffusivity is D = diffusivity + interaction sqrt(2 E : E) (Folgar and Tucker, 1984). Among tubes it is
// divided by the square of the crowding, which is <|u × u'|> as a share of its isotropic value.
#pragma once

#include "core/symmetric.hpp"

namespace rheokin {

// Settings: dim, shape (a), U, diffusivity, interaction, tube, elastic, viscous; and leastStress, below which
// no error is relative to the stress.
struct RodLaw {
  explicit RodLaw(const Settings& settings)
      : dim(settings.count("dim", 2, 3)),
        shape(settings.number("shape", -1, 1)),
        potential(static_cast<double>(dim) * settings.number("U", 0, 1e6)),
        restDiffusivity(settings.number("diffusivity", 0, 1e9)),
        interaction(settings.number("interaction", 0, 1e9)),
        hasTubes(settings.flag("tube")),
        elastic(settings.number("elastic", -1, 1)),
        viscous(settings.number("viscous", 0, 1e12)),
        leastStress(settings.number("leastStress", 0, 1)) {}

  // Whether the rods feel one another's orientation, which makes the equation nonlinear.
  [[nodiscard]] bool hasMeanField() const { return potential > 0 || hasTubes; }
  [[nodiscard]] double isotropicMoment() const { return 1 / static_cast<double>(dim); }
  // Minus the Laplacian's eigenvalue for harmonics of a degree.
  [[nodiscard]] double decayOf(int degree) const { return degree * (degree + static_cast<double>(dim) - 2); }

  // Before the tubes have their say.
  template <class Lane>
  [[nodiscard]] RHEOKIN_INLINE Lane diffusivity(const Symmetric<Lane>& strain) const {
    if (interaction == 0) return Lane(restDiffusivity);
    return restDiffusivity + interaction * squareRoot(2.0 * contract(strain, strain));
  }

  // The matrix K.
  template <class Lane, class Rate>
  [[nodiscard]] RHEOKIN_INLINE Gradient<Lane> drift(const Gradient<Rate>& kappa, const Lane& diffusivity,
                                                    const Symmetric<Lane>& deviation) const {
    Gradient<Lane> matrix;
    for (std::size_t i = 0; i < 3; ++i) {
      for (std::size_t j = 0; j < 3; ++j) {
        matrix[3 * i + j] = (shape + 1) / 2 * kappa[3 * i + j] + (shape - 1) / 2 * kappa[3 * j + i] +
                            potential * diffusivity * deviation[componentOf(i, j)];
      }
    }
    return matrix;
  }

  // dA/dt = K · A + A · K^T - 2 A4 : K - 2 d D S. `fourthTimes` contracts A4 with a symmetric tensor.
  template <class Lane, class FourthTimes>
  [[nodiscard]] Symmetric<Lane> momentRate(const Gradient<Lane>& matrix, const Lane& diffusivity,
                                           const Symmetric<Lane>& deviation,
                                           const FourthTimes& fourthTimes) const {
    const Symmetric<Lane> stretching = symmetricPart(matrix);
    Symmetric<Lane> rate = combination(2 * isotropicMoment(), stretching, -2.0, fourthTimes(stretching));
    for (std::size_t component = 0; component < kComponents; ++component) {
      const std::size_t i = kRowOf[component];
      const std::size_t j = kColumnOf[component];
      rate[component] -= decayOf(2) * diffusivity * deviation[component];
      for (std::size_t k = 0; k < 3; ++k) {
        rate[component] += matrix[3 * i + k] * deviation[componentOf(k, j)] +
                           matrix[3 * j + k] * deviation[componentOf(k, i)];
      }
    }
    return rate;
  }

  // The stress and A.
  template <class Lane, class FourthTimes>
  [[nodiscard]] RHEOKIN_INLINE Observation<Lane> observe(const Symmetric<Lane>& strain,
                                                         const Symmetric<Lane>& deviation,
                                                         const FourthTimes& fourthTimes) const {
    const Symmetric<Lane> moment = plusIdentity(deviation, isotropicMoment(), dim);
    const double ofField = elastic * potential;
    Symmetric<Lane> stress;
    for (std::size_t i = 0; i < kComponents; ++i) stress[i] = elastic / isotropicMoment() * deviation[i];
    if (ofField != 0) stress = combination(1.0, stress, -ofField, symmetricProduct(moment, deviation));
    if (ofField != 0 || viscous != 0)
      stress = combination(1.0, stress, 1.0, fourthTimes(combination(ofField, deviation, viscous, strain)));
    Observation<Lane> observation;
    std::ranges::copy(moment, std::ranges::copy(stress, observation.begin()).out);
    return observation;
  }

  // The viscous stress of aligned fibres can be far below the terms that it is the difference of.
  template <class Lane>
  [[nodiscard]] Lane stressFloor(const Symmetric<Lane>& strain) const {
    return leastStress + 1e-4 * viscous * squareRoot(contract(strain, strain));
  }

  // A solution that is too coarse may leave the range of true moments a little, and a closure may by more.
  template <class Lane>
  [[nodiscard]] static bool isPhysical(const Observation<Lane>& observation) {
    Lane size(0.0);
    for (std::size_t i = kComponents; i < kObservables; ++i) size = size + magnitude(observation[i]);
    return largestLane(size) < 1e3;
  }

  std::size_t dim;
  double shape;
  double potential;  // d U
  double restDiffusivity;
  double interaction;
  bool hasTubes;
  double elastic;
  double viscous;
  double leastStress;
};

}  // namespace rheokin
