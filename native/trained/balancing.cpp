#include "trained/balancing.hpp"

#include <Eigen/Eigenvalues>
#include <Eigen/LU>

#include "reduction/pod.hpp"

namespace rheokin {
namespace {

// The X with A^T X + X A = -source, by Smith's (1968) squarings of Cayley's transform.
Dense lyapunovSolution(const Dense& matrix, const Dense& source) {
  constexpr int kSquarings = 12;
  const double shift = std::sqrt(matrix.diagonal().cwiseAbs().minCoeff() * matrix.lpNorm<Eigen::Infinity>());
  const Dense identity = Dense::Identity(matrix.rows(), matrix.rows());
  const Dense inverse = Dense(shift * identity - matrix).inverse();
  Dense transform = 2 * shift * inverse - identity;
  Dense sum = 2 * shift * inverse.transpose() * source * inverse;
  for (int i = 0; i < kSquarings && transform.norm() > 1e-6; ++i) {
    sum += transform.transpose() * sum * transform;
    transform *= transform;
  }
  return sum;
}

Dense positiveRoot(const Dense& symmetric) {
  const Eigen::SelfAdjointEigenSolver<Dense> eigen(symmetric);
  return eigen.eigenvectors() * eigen.eigenvalues().cwiseMax(0).cwiseSqrt().asDiagonal();
}

// Snapshots give an inner product in which the relaxation may raise a norm, and many truncations are then
// unstable. This adds what makes every norm fall, and a little of the plain norm, which bounds the flow's
// terms.
Dense madeDissipative(const Dense& root, const Dense& relaxation) {
  constexpr double kPlainShare = 1e-4;
  const Dense half = root * root.transpose() * relaxation;
  const Dense rising = positiveRoot(half + half.transpose());
  const Dense added = positiveRoot(lyapunovSolution(relaxation, rising * rising.transpose()));
  return sideBySide(sideBySide(root, added),
                    kPlainShare * root.norm() * Dense::Identity(root.rows(), root.rows()));
}

}  // namespace

// With Y^T X = U S V^T, the trial modes are X V S^-1/2 and the test modes Y U S^-1/2 (Rowley, 2005).
Balanced balance(const Dense& states, const Dense& sensitivities,
                 const std::function<Dense(const Dense&)>& relaxationOn) {
  if (states.size() == 0 || sensitivities.size() == 0) return {};
  const Dense directions =
      principalComponents(sideBySide(states.colwise().normalized(), sensitivities.colwise().normalized()),
                          1e-6)
          .modes;
  const Dense measures =
      directions * madeDissipative(directions.transpose() * sensitivities, relaxationOn(directions));
  const Dense hankel = measures.transpose() * states;
  const auto [left, weights] = principalComponents(hankel, 1e-10 * hankel.norm());
  const Column scales = weights.cwiseSqrt().cwiseInverse();
  const Dense right = hankel.transpose() * left * weights.cwiseInverse().asDiagonal();
  Balanced modes = {states * right * scales.asDiagonal(), measures * left * scales.asDiagonal(), weights};
  // The weak modes have lost some of their orthogonality to rounding.
  if (weights.size() > 0) modes.trial *= (modes.test.transpose() * modes.trial).inverse();
  return modes;
}

}  // namespace rheokin
