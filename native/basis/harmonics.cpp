// The couplings are found for complex harmonics, where they are ladder operators, and then rewritten
// for real ones. Z_lm is the Condon-Shortley harmonic Y_lm without its sign (-1)^m for m > 0, so that
// Z_l,-m is the conjugate of Z_lm. On the circle Z_lm = exp(i m phi) with l = |m|.
#include "basis/harmonics.hpp"

#include <algorithm>
#include <array>
#include <complex>
#include <numbers>

namespace rheokin {
namespace {

using Complex = std::complex<double>;
constexpr Complex kI(0, 1);

// The coefficients of Z_l',m-2 ... Z_l',m+2 in the image of Z_lm under an operator.
using Image = std::array<Complex, 5>;

bool isPresent(int dim, int l, int m, Symmetry symmetry) {
  if (dim == 2 && std::abs(m) != l) return false;
  switch (symmetry) {
    case Symmetry::axial:
      return m == 0;
    case Symmetry::diagonal:
      return m >= 0 && m % 2 == 0;
    case Symmetry::planar:
      return m % 2 == 0;
    case Symmetry::mirror:
      return m >= 0;
    case Symmetry::none:
      break;
  }
  return true;
}

// Z_lm / Y_lm.
double phase(int m) {
  return m > 0 && m % 2 != 0 ? -1 : 1;
}

// The coefficient of Z_l+dl,m+dm in u_dm Z_lm, where dl = ±1, u_±1 = x ± iy and u_0 = z.
double ladder(int dim, int l, int m, int dl, int dm) {
  if (std::abs(m) > l || std::abs(m + dm) > l + dl) return 0;
  if (dim == 2) return dm != 0 && std::abs(m) == l && std::abs(m + dm) == l + dl ? 1 : 0;
  const double upper = std::max(l, l + dl);
  const double norm = 4 * upper * upper - 1;
  if (dm == 0) return std::sqrt((upper * upper - m * m) / norm);
  const double reach = upper + dl * dm * m;
  return -dl * dm * phase(m) * phase(m + dm) * std::sqrt(reach * (reach + dl) / norm);
}

// The coefficient of Z_l,m+dm in L_dm Z_lm, where L_±1 = L_x ± i L_y.
double angularMomentum(int l, int m, int dm) {
  return phase(m) * phase(m + dm) * std::sqrt(static_cast<double>(l * (l + 1) - m * (m + dm)));
}

// The coefficients d for which tensor : uu is the sum of d(p + 1, q + 1) u_p u_q.
Eigen::Matrix3cd sphericalComponents(const Tensor& tensor) {
  Eigen::Matrix3cd cartesian;
  cartesian << 0.5, 0.0, 0.5, 0.5 * kI, 0.0, -0.5 * kI, 0.0, 1.0, 0.0;
  return cartesian.transpose() * tensor.cast<Complex>() * cartesian;
}

// The coefficient of the real harmonic of order `column` in the image of the one of order `row`.
// The real harmonics are Z_l0 and, for m > 0, sqrt(2) Re Z_lm and sqrt(2) Im Z_lm.
double realCoefficient(const Image& image, int row, int column) {
  const auto coefficientOf = [&](int m) {
    const int offset = m - std::abs(row);
    return std::abs(offset) <= 2 ? image[offset + 2] : Complex(0);
  };
  const Complex positive = coefficientOf(std::abs(column));
  const Complex negative = coefficientOf(-std::abs(column));
  Complex value = positive;
  if (column > 0) value = (positive + negative) / std::numbers::sqrt2;
  if (column < 0) value = kI * (positive - negative) / std::numbers::sqrt2;
  if (row == 0) return value.real();
  return std::numbers::sqrt2 * (row > 0 ? value.real() : value.imag());
}

}  // namespace

Harmonics::Harmonics(int dim, int maxDegree, int maxOrder, Symmetry symmetry) : dim_(dim) {
  const int highest = dim == 1 ? 0 : maxDegree;
  for (int l = 0; l <= highest; l += 2) {
    std::vector<int>& orders = orders_.emplace_back();
    for (int m = -std::min(l, maxOrder); m <= std::min(l, maxOrder); ++m) {
      if (isPresent(dim, l, m, symmetry)) orders.push_back(m);
    }
  }
}

template <class Operator>
Sparse Harmonics::realMatrix(int rowShell, int columnShell, const Operator& imageOf) const {
  Sparse matrix(size(rowShell), size(columnShell));
  matrix.reserve(4 * size(rowShell));
  for (Index i = 0; i < matrix.rows(); ++i) {
    const int row = orders_[rowShell][i];
    const Image image = imageOf(std::abs(row));
    matrix.startVec(i);
    for (Index j = 0; j < matrix.cols(); ++j) {
      const int column = orders_[columnShell][j];
      if (std::abs(std::abs(column) - std::abs(row)) > 2) continue;
      const double value = realCoefficient(image, row, column);
      if (value != 0) matrix.insertBack(i, j) = value;
    }
  }
  matrix.finalize();
  return matrix;
}

Sparse Harmonics::quadratic(const Tensor& tensor, int rowShell, int columnShell) const {
  if (dim_ == 1) return realMatrix(0, 0, [&](int) { return Image{0.0, 0.0, tensor(0, 0), 0.0, 0.0}; });
  const Eigen::Matrix3cd components = sphericalComponents(tensor);
  const int l = 2 * rowShell;
  return realMatrix(rowShell, columnShell, [&](int m) {
    Image image = {};
    for (const int firstStep : {-1, 1}) {
      const int secondStep = 2 * columnShell - l - firstStep;
      if (std::abs(secondStep) != 1) continue;
      for (int p = -1; p <= 1; ++p) {
        const double first = ladder(dim_, l, m, firstStep, p);
        for (int q = -1; q <= 1; ++q) {
          if (components(p + 1, q + 1) == Complex(0)) continue;
          const double second = ladder(dim_, l + firstStep, m + p, secondStep, q);
          image[p + q + 2] += components(p + 1, q + 1) * (first * second);
        }
      }
    }
    return image;
  });
}

// (w × u) · grad = i w · L, with L the angular momentum operator.
Sparse Harmonics::rotation(const Tensor& kappa, int shell) const {
  const Eigen::Vector3d w = angularVelocity(kappa);
  return realMatrix(shell, shell, [&](int m) {
    Image image = {};
    image[2] = kI * (w.z() * m);
    if (dim_ == 3) {
      image[1] = kI * Complex(w.x(), w.y()) * (angularMomentum(2 * shell, m, -1) / 2);
      image[3] = kI * Complex(w.x(), -w.y()) * (angularMomentum(2 * shell, m, 1) / 2);
    }
    return image;
  });
}

}  // namespace rheokin
