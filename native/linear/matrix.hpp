// The Eigen types that the project uses.
#pragma once

#include <Eigen/Core>
#include <Eigen/SparseCore>
#include <span>

namespace rheokin {

using Index = Eigen::Index;
using Column = Eigen::VectorXd;
template <class Real>
using DenseOf = Eigen::Matrix<Real, Eigen::Dynamic, Eigen::Dynamic>;
using Dense = DenseOf<double>;
using DenseView = Eigen::Ref<Dense>;
using Sparse = Eigen::SparseMatrix<double, Eigen::RowMajor>;
using Tensor = Eigen::Matrix3d;

inline Tensor tensorFromRows(std::span<const double> entries) {
  return Eigen::Map<const Eigen::Matrix<double, 3, 3, Eigen::RowMajor>>(entries.data());
}

inline Tensor strainRate(const Tensor& kappa) {
  return (kappa + kappa.transpose()) / 2;
}

inline Tensor spin(const Tensor& kappa) {
  return (kappa - kappa.transpose()) / 2;
}

// The vector w for which spin(kappa) u = w × u.
inline Eigen::Vector3d angularVelocity(const Tensor& kappa) {
  const Tensor rotation = spin(kappa);
  return {rotation(2, 1), rotation(0, 2), rotation(1, 0)};
}

}  // namespace rheokin
