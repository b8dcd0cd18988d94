#include "flow/channel_modes.hpp"

#include <Eigen/Eigenvalues>

#include "basis/legendre.hpp"

namespace rheokin {
namespace {

// Column k - 1 holds the integral from 0 to y of L_k, for k = 1 ... modes, in terms of L_0 ... L_(modes+1).
Dense integratedLegendre(Index modes) {
  Dense coefficients = Dense::Zero(modes + 2, modes);
  for (Index k = 1; k <= modes; ++k) {
    const auto odd = static_cast<double>(2 * k + 1);
    coefficients(k + 1, k - 1) = 1 / (2 * std::sqrt(odd * (odd + 2)));
    coefficients(k - 1, k - 1) = -1 / (2 * std::sqrt(odd * (odd - 2)));
  }
  return coefficients;
}

void appendByRows(std::vector<double>& values, const Dense& matrix) {
  const Dense transposed = matrix.transpose();
  values.insert(values.end(), transposed.data(), transposed.data() + transposed.size());
}

}  // namespace

std::vector<double> channelModes(std::size_t points, std::span<const double> stations) {
  const auto count = static_cast<Index>(points);
  const Index modes = count - 1;
  const GaussRule rule = gaussLegendre(count);
  const Dense atNodes = legendreValues(rule.nodes, count);
  const Dense atStations =
      legendreValues(Eigen::Map<const Column>(stations.data(), std::ssize(stations)), count + 1);

  // The integrals of L_k have orthonormal slopes. Turning them to the axes of their mass matrix keeps that.
  const Dense integrals = integratedLegendre(modes);
  const Eigen::SelfAdjointEigenSolver<Dense> mass(integrals.transpose() * integrals);
  const Dense shapes = integrals * mass.eigenvectors();

  std::vector<double> values;
  appendByRows(values, rule.weights);
  appendByRows(values, mass.eigenvalues());
  appendByRows(values, shapes.row(0));
  appendByRows(values, shapes.row(0) / 2 + shapes.row(1) / std::sqrt(12.0));  // y = L_0 / 2 + L_1 / sqrt(12)
  appendByRows(values, atNodes.rightCols(modes) * mass.eigenvectors());
  appendByRows(values, atStations * shapes);
  appendByRows(values, atStations.leftCols(count) * atNodes.transpose() * rule.weights.asDiagonal());
  return values;
}

}  // namespace rheokin
