// Rods on the circle with no mean field. With z_n = <exp(2 i n phi)>, the spin w, and e = a (E_xx + i E_xy):
//
//   dz_n/dt = (2 i n w - 4 n² D) z_n + n (e z_(n-1) - conj(e) z_(n+1)),    z_0 = 1.
#pragma once

#include <complex>

#include "rods/planar_moments.hpp"

namespace rheokin {

using Complex = std::complex<double>;
// z_1 and z_2, which give the stress.
using LowWaves = std::array<Complex, 2>;

struct CircleFlow {
  CircleFlow(const RodLaw& law, const Gradient<double>& kappa)
      : spin((kappa[3] - kappa[1]) / 2),
        strain(law.shape * kappa[0], law.shape * (kappa[1] + kappa[3]) / 2),
        diffusivity(law.diffusivity(symmetricPart(kappa))) {}

  double spin;
  Complex strain;
  double diffusivity;
};

inline PlanarMoments planarMomentsOf(const LowWaves& z) {
  const double level = (3 + z[1].real()) / 8;
  return {(1 + z[0].real()) / 2,
          (1 - z[0].real()) / 2,
          z[0].imag() / 2,
          level + z[0].real() / 2,
          z[0].imag() / 4 + z[1].imag() / 8,
          (1 - z[1].real()) / 8,
          z[0].imag() / 4 - z[1].imag() / 8,
          level - z[0].real() / 2};
}

// The backward Euler step. Every pivot has a real part of at least 1.
class CircleStep {
 public:
  explicit CircleStep(std::size_t waves) : rows_(1 + waves) {}

  void setUp(const CircleFlow& flow, double dt) {
    for (std::size_t wave = 1; wave < rows_.size(); ++wave) {
      const auto n = static_cast<double>(wave);
      const Complex fromBelow = n * dt * flow.strain;
      const Complex pivot = Complex(1 + 4 * n * n * dt * flow.diffusivity, -2 * n * dt * flow.spin) +
                            fromBelow * rows_[wave - 1].above;
      const Complex inverse = std::conj(pivot) / std::norm(pivot);
      rows_[wave] = {inverse, inverse * fromBelow, inverse * std::conj(fromBelow)};
    }
  }

  // `z` starts with z_0. A `Value` is one number, or a SIMD vector of them.
  template <class Value>
  void take(Value* z) const {
    for (std::size_t wave = 1; wave < rows_.size(); ++wave)
      z[wave] = Value(rows_[wave].own) * z[wave] + Value(rows_[wave].below) * z[wave - 1];
    for (std::size_t wave = rows_.size() - 2; wave > 0; --wave)
      z[wave] -= Value(rows_[wave].above) * z[wave + 1];
  }

 private:
  struct Row {
    Complex own;
    Complex below;
    Complex above;
  };

  std::vector<Row> rows_;
};

}  // namespace rheokin
