// How the terms of a linear kinetic equation depend on the velocity gradient.
#pragma once

#include "core/field.hpp"
#include "linear/matrix.hpp"

namespace rheokin {

// Term 0 is the relaxation, whose factor is the diffusivity. Each other has the amount of one mode in kappa.
class AffineLaw {
 public:
  // The relaxation, five strain rates and three spins.
  static constexpr std::size_t kMostTerms = 9;

  // The diffusivity is rest + interaction sqrt(2 E : E). `viscous` is the factor of A4 : E in the stress.
  struct Constants {
    double rest = 1;
    double interaction = 0;
    double viscous = 0;
  };

  AffineLaw() = default;
  // The modes are orthogonal, and in the laboratory's axes.
  AffineLaw(std::vector<Tensor> modes, const Constants& constants);

  [[nodiscard]] std::size_t terms() const { return 1 + modes_.size(); }
  [[nodiscard]] const std::vector<Tensor>& modes() const { return modes_; }
  [[nodiscard]] const std::vector<Gradient<double>>& projections() const { return projections_; }
  [[nodiscard]] const Constants& constants() const { return constants_; }

  [[nodiscard]] Column rateFactors(const Tensor& kappa) const;
  // The same, but for the first, which is 1.
  [[nodiscard]] Column outputFactors(const Tensor& kappa) const;
  void checkGradients(std::span<const double> kappa) const;

 private:
  std::vector<Tensor> modes_;
  std::vector<Gradient<double>> projections_;
  Constants constants_;
};

template <class Matrix>
Matrix weightedSum(const std::vector<Matrix>& terms, const Column& factors) {
  Matrix sum = factors(0) * terms[0];
  for (Index term = 1; term < factors.size(); ++term) {
    if (factors(term) != 0) sum += factors(term) * terms[term];
  }
  return sum;
}

}  // namespace rheokin
