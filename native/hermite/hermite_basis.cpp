#include "hermite/hermite_basis.hpp"

namespace rheokin {

HermiteBasis::HermiteBasis(const Settings& settings)
    : dim_(settings.count("dim", 1, 3)),
      degree_(static_cast<int>(settings.count("degree", 2, 1024))),
      alpha_(settings.number("alpha", 1e-6, 1e6)) {
  require(degree_ % 2 == 0, "degree must be even");
}

std::size_t HermiteBasis::countUpTo(int degree) const {
  std::size_t count = 0;
  for (int n = 0; n <= degree; n += 2) count += dim_ == 1 ? 1 : dim_ == 2 ? n + 1 : (n + 1) * (n + 2) / 2;
  return count;
}

void HermiteBasis::prepare() {
  for (int total = 0; total <= degree_; total += 2) {
    firstOfDegree_.push_back(functions_.size());
    for (int z = 0; z <= (dim_ > 2 ? total : 0); ++z) {
      for (int y = 0; y <= (dim_ > 1 ? total - z : 0); ++y) functions_.push_back({total - y - z, y, z});
    }
  }
}

std::size_t HermiteBasis::indexOf(const Degrees& degrees) const {
  const auto [x, y, z] = degrees;
  const int total = x + y + z;
  return firstOfDegree_[total / 2] + z * (total + 1) - z * (z - 1) / 2 + y;
}

// With S = 2 alpha² C - I, sqrt(n_i) phi(n) is the sum over j of S_ij sqrt(m_j) phi(m - e_j), where m = n -
// e_i. The series therefore converges only while the eigenvalues of C are below 1 / alpha².
Column HermiteBasis::gaussian(const Symmetric<double>& conformation) const {
  Column coefficients = Column::Unit(static_cast<Index>(size()), 0);
  for (Index function = 1; function < coefficients.size(); ++function) {
    Degrees lowered = functions_[function];
    const std::size_t i = std::ranges::max_element(lowered) - lowered.begin();
    const double own = lowered[i]--;
    for (std::size_t j = 0; j < dim_; ++j) {
      if (lowered[j] == 0) continue;
      Degrees source = lowered;
      const double weight = std::sqrt(source[j]-- / own);
      const double entry = 2 * alpha2() * conformation[componentOf(i, j)] - (i == j ? 1 : 0);
      coefficients(function) += weight * entry * coefficients(static_cast<Index>(indexOf(source)));
    }
  }
  return coefficients;
}

// Only the functions of degree 0 in z are left by the integral along it.
std::vector<double> HermiteBasis::densityOn(const Column& coefficients, const SquareGrid& grid) const {
  const Eigen::ArrayXd places = Eigen::ArrayXd::NullaryExpr(static_cast<Index>(grid.columns),
                                                            [&](Index i) { return alpha_ * grid.centre(i); });
  Dense values(places.size(), degree_ + 1);
  values.col(0) = alpha_ * std::numbers::inv_sqrtpi * (-places.square()).exp();
  for (int n = 1; n <= degree_; ++n) {
    values.col(n) = std::sqrt(2.0 / n) * places * values.col(n - 1).array();
    if (n > 1) values.col(n) -= std::sqrt((n - 1.0) / n) * values.col(n - 2);
  }
  Dense byDegree = Dense::Zero(degree_ + 1, dim_ == 1 ? 1 : degree_ + 1);
  for (Index function = 0; function < coefficients.size(); ++function) {
    const auto [x, y, z] = functions_[function];
    if (z == 0) byDegree(x, y) = coefficients(function);
  }
  Dense density = values * byDegree;
  if (dim_ > 1) density *= values.transpose();
  return {density.data(), density.data() + density.size()};
}

}  // namespace rheokin
