// In the principal axes of kappa, with a_i = b kappa_i and nu = b/2 + 1, the normalising integral over the
// ball is a convolution in the Q_i². It is therefore an inverse Laplace transform (as Kume and Wood, 2005,
// showed for the Bingham distribution):
//
//   Z ∝ ∫ exp(s) s^-nu prod_i (s - a_i)^(-1/2) ds,    <Q_i²> = (b/2) <1 / (s - a_i)>.
//
// On a path through the saddle point the integrand is a single smooth peak, however narrow the density
// is, and the trapezoidal rule converges geometrically.
#include "spectral/potential_flow.hpp"

#include <Eigen/Eigenvalues>
#include <complex>
#include <limits>

#include "linear/matrix.hpp"

namespace rheokin {
namespace {

using Complex = std::complex<double>;

// The factor (s - position)^-exponent. Distances are kept from the rightmost branch point, or from the
// saddle, because the positions themselves may be large and close together.
struct BranchPoint {
  double distance;
  double exponent;
};

// Moves the origin of the distances from the rightmost branch point to the saddle, where the sum of
// exponent / distance is 1. That sum is convex, so Newton's method rises to the root monotonically.
void measureFromSaddle(std::vector<BranchPoint>& points) {
  double offset = 0.5;
  for (int iteration = 0; iteration < 200; ++iteration) {
    double excess = -1;
    double slope = 0;
    for (const auto& [distance, exponent] : points) {
      excess += exponent / (distance + offset);
      slope += exponent / ((distance + offset) * (distance + offset));
    }
    if (excess < 1e-12) break;
    offset += excess / slope;
  }
  for (BranchPoint& point : points) point.distance += offset;
}

// log(1 + z), accurate for small z, since a large b multiplies its rounding error.
Complex logOnePlus(Complex z) {
  return {std::log1p(2 * z.real() + std::norm(z)) / 2, std::atan2(z.imag(), 1 + z.real())};
}

// <1 / (s - a_i)> along the hyperbola s = saddle + width (i sinh w - (cosh w - 1) / 2).
Eigen::Vector3d meanReciprocals(const std::vector<BranchPoint>& points, int dim, double spacing) {
  double curvature = 0;
  for (const auto& [distance, exponent] : points) curvature += exponent / (distance * distance);
  const double width = 1 / std::sqrt(curvature);

  double total = 0;
  Eigen::Vector3d sums = Eigen::Vector3d::Zero();
  for (int node = 0;; ++node) {
    const double w = node * spacing;
    const Complex z = width * Complex((1 - std::cosh(w)) / 2, std::sinh(w));
    Complex logIntegrand = z;
    for (const auto& [distance, exponent] : points) logIntegrand -= exponent * logOnePlus(z / distance);
    if (!(logIntegrand.real() + w > -45)) break;
    // The lower half of the path is the mirror image, so only imaginary parts remain.
    const Complex term =
        std::exp(logIntegrand) * Complex(-std::sinh(w) / 2, std::cosh(w)) * (node == 0 ? 0.5 : 1.0);
    total += term.imag();
    for (int i = 0; i < dim; ++i) sums(i) += (term / (z + points[i].distance)).imag();
  }
  return sums / total;
}

}  // namespace

Report steadyPotentialFlow(double b, int dim, std::span<const double> kappa) {
  require(kappa.size() == kGradientSize, "kappa must hold 9 numbers");
  const Tensor strain = strainRate(tensorFromRows(kappa));
  require(strain.allFinite(), "kappa must be finite");
  const Eigen::SelfAdjointEigenSolver<Dense> principal(strain.topLeftCorner(dim, dim));
  const Column& rates = principal.eigenvalues();

  const double rightmost = std::max(0.0, rates.maxCoeff());
  std::vector<BranchPoint> points;
  for (const double rate : rates) points.push_back({b * (rightmost - rate), 0.5});
  points.push_back({b * rightmost, b / 2 + 1});
  measureFromSaddle(points);
  const Column coarse = b / 2 * meanReciprocals(points, dim, 1.0 / 16).head(dim);
  const Column fine = b / 2 * meanReciprocals(points, dim, 1.0 / 32).head(dim);

  // Giesekus: in a steady state, stress = kappa C + C kappa^T.
  const std::array<Column, kTensors> principalValues = {2 * rates.cwiseProduct(fine), fine};
  const double rounding = 16 * std::numeric_limits<double>::epsilon();
  const double relativeError = (fine - coarse).cwiseQuotient(fine).cwiseAbs().maxCoeff() + rounding;
  Report report;
  for (std::size_t tensor = 0; tensor < kTensors; ++tensor) {
    Tensor value = Tensor::Zero();
    value.topLeftCorner(dim, dim) = principal.eigenvectors() * principalValues[tensor].asDiagonal() *
                                    principal.eigenvectors().transpose();
    for (std::size_t i = 0; i < kComponents; ++i) {
      report.values.push_back(value(static_cast<Index>(kRowOf[i]), static_cast<Index>(kColumnOf[i])));
    }
    report.error[tensor] = relativeError * principalValues[tensor].cwiseAbs().maxCoeff();
  }
  return report;
}

}  // namespace rheokin
