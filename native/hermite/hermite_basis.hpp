// Products over the axes of the Hermite functions exp(-alpha² r²) H_n(alpha r) / sqrt(2^n n!), with an even
// total degree (Mizerová and She, 2018). Cutting by total degree keeps the basis the same in any axes.
#pragma once

#include "core/density_grid.hpp"
#include "core/symmetric.hpp"
#include "linear/matrix.hpp"

namespace rheokin {

// Settings: dim, degree and alpha.
class HermiteBasis {
 public:
  // A function's degree along each axis.
  using Degrees = std::array<int, 3>;

  explicit HermiteBasis(const Settings& settings);
  void prepare();

  [[nodiscard]] std::size_t dim() const { return dim_; }
  [[nodiscard]] int degree() const { return degree_; }
  [[nodiscard]] double alpha2() const { return alpha_ * alpha_; }
  // They are in the order of their total degree. The first, of degree 0, holds the mass.
  [[nodiscard]] std::size_t size() const { return countUpTo(degree_); }
  [[nodiscard]] std::size_t countUpTo(int degree) const;
  [[nodiscard]] const Degrees& degreesOf(std::size_t function) const { return functions_[function]; }
  [[nodiscard]] std::size_t indexOf(const Degrees& degrees) const;

  // The coefficients of the Gaussian with this conformation, the first being 1.
  [[nodiscard]] Column gaussian(const Symmetric<double>& conformation) const;
  [[nodiscard]] std::vector<double> densityOn(const Column& coefficients, const SquareGrid& grid) const;

 private:
  std::size_t dim_;
  int degree_;
  double alpha_;
  std::vector<Degrees> functions_;
  std::vector<std::size_t> firstOfDegree_;  // for each even degree
};

}  // namespace rheokin
