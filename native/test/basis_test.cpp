#include <Eigen/Geometry>
#include <cmath>

#include "basis/harmonics.hpp"
#include "basis/jacobi.hpp"
#include "basis/legendre.hpp"
#include "flow/channel_modes.hpp"
#include "test/support.hpp"

namespace rheokin {
namespace {

// p_n^(a,c)(t) from the hypergeometric sum and the closed form of its norm.
double jacobi(int n, double a, double c, double t) {
  double sum = 0;
  for (int k = 0; k <= n; ++k) {
    const double binomials = std::tgamma(n + a + 1) / (std::tgamma(n - k + 1) * std::tgamma(a + k + 1)) *
                             std::tgamma(n + c + 1) / (std::tgamma(k + 1) * std::tgamma(n + c - k + 1));
    sum += binomials * std::pow(t - 1, k) * std::pow(t, n - k);
  }
  const double normSquared = std::tgamma(n + a + 1) * std::tgamma(n + c + 1) /
                             ((2 * n + a + c + 1) * std::tgamma(n + a + c + 1) * std::tgamma(n + 1));
  return sum / std::sqrt(normSquared);
}

// The whole matrix of a shell-by-shell coupling.
template <class Block>
Dense assemble(const Harmonics& harmonics, const Block& block) {
  std::vector<Index> first = {0};
  for (int shell = 0; shell < harmonics.shells(); ++shell)
    first.push_back(first.back() + harmonics.size(shell));
  Dense matrix = Dense::Zero(first.back(), first.back());
  for (int i = 0; i < harmonics.shells(); ++i) {
    for (int j = 0; j < harmonics.shells(); ++j) {
      matrix.block(first[i], first[j], harmonics.size(i), harmonics.size(j)) = Dense(block(i, j));
    }
  }
  return matrix;
}

Tensor randomTensor(int dim) {
  Tensor tensor = Tensor::Zero();
  tensor.topLeftCorner(dim, dim).setRandom();
  return tensor;
}

}  // namespace

TEST_CASE("the Jacobi ladders agree with the polynomials themselves") {
  constexpr int kCount = 6;
  const double t = 0.37;
  for (const auto& family : {std::pair(-0.5, 0.5), std::pair(2.3, 4.0)}) {
    const double a = family.first;
    const double c = family.second;
    const JacobiExpansion start(a, c, kCount);
    const auto valueOf = [&](const JacobiExpansion& expansion, int n, double newA, double newC) {
      const Dense coefficients = expansion.coefficients(kCount + 1);
      double sum = 0;
      for (int k = 0; k <= kCount; ++k) sum += coefficients(n, k) * jacobi(k, newA, newC, t);
      return doctest::Approx(sum).epsilon(1e-8);
    };
    CHECK(jacobiConstant(a, c) == doctest::Approx(jacobi(0, a, c, t)).epsilon(1e-13));
    for (int n = 0; n < kCount; ++n) {
      const double value = jacobi(n, a, c, t);
      const double slope = (jacobi(n, a, c, t + 1e-6) - jacobi(n, a, c, t - 1e-6)) / 2e-6;
      CHECK(value == valueOf(start.raiseA(), n, a + 1, c));
      CHECK(value == valueOf(start.raiseC(), n, a, c + 1));
      CHECK(t * value == valueOf(start.raiseC().timesT(), n, a, c));
      CHECK(slope == valueOf(start.derivative(), n, a + 1, c + 1));
      CHECK(t * slope + (c + 1) * value == valueOf(start.raiseC().weightedDerivative(), n, a + 1, c));
    }
  }
}

TEST_CASE("the Gauss rule makes the Legendre polynomials orthonormal") {
  for (const Index count : {2, 7, 60}) {
    const GaussRule rule = gaussLegendre(count);
    const Dense values = legendreValues(rule.nodes, count);
    CHECK((values.transpose() * rule.weights.asDiagonal() * values).isIdentity(1e-12));
    CHECK(rule.weights.dot(rule.nodes.array().cube().matrix()) == doctest::Approx(0.25).epsilon(1e-13));
  }
}

TEST_CASE("the slowest mode of a channel is sin(pi y)") {
  constexpr std::size_t kPoints = 16;
  const std::vector<double> packed = channelModes(kPoints, std::vector<double>{0.3});
  CHECK(packed[2 * kPoints - 2] == doctest::Approx(1 / (M_PI * M_PI)).epsilon(1e-13));
  const double atStation = packed[packed.size() - kPoints - 1];
  CHECK(std::abs(atStation) == doctest::Approx(M_SQRT2 / M_PI * std::sin(0.3 * M_PI)).epsilon(1e-12));
}

TEST_CASE("the harmonic couplings obey the algebra of the sphere") {
  for (const int dim : {2, 3}) {
    const Harmonics harmonics(dim, 10, 10, Symmetry::none);
    const auto quadratic = [&](const Tensor& tensor) {
      return assemble(harmonics, [&](int i, int j) { return harmonics.quadratic(tensor, i, j); });
    };
    const Tensor a = strainRate(randomTensor(dim));
    const Tensor b = strainRate(randomTensor(dim));
    const Tensor w = spin(randomTensor(dim));
    const Dense first = quadratic(a);
    const Dense second = quadratic(b);
    const Dense rotation = assemble(harmonics, [&](int i, int j) {
      return i == j ? harmonics.rotation(w, i) : Sparse(harmonics.size(i), harmonics.size(j));
    });
    const Index untruncated = first.rows() - harmonics.size(harmonics.shells() - 1);

    // u·u = 1; multiplications are symmetric and commute; rotations are antisymmetric.
    CHECK(quadratic(Tensor::Identity()).isIdentity(1e-14));
    CHECK((first - first.transpose()).isZero(1e-14));
    CHECK((first * second - second * first).topRows(untruncated).isZero(1e-14));
    CHECK((rotation + rotation.transpose()).isZero(1e-14));
    // The fourth moment of the uniform distribution.
    const double fourth = (a.trace() * b.trace() + 2 * (a * b).trace()) / (dim * (dim + 2));
    CHECK((first * second)(0, 0) == doctest::Approx(fourth).epsilon(1e-14));
    // The product rule, with w u · grad (a : uu) = (a w - w a) : uu. It fixes the sense of rotation.
    CHECK((first * rotation - rotation * first - quadratic(a * w - w * a)).isZero(1e-13));
  }
}

TEST_CASE("the symmetry of a flow is found in any axes") {
  const Tensor turn = Eigen::AngleAxisd(0.8, Eigen::Vector3d(1, 2, -3).normalized()).toRotationMatrix();
  const auto entriesOf = [&](const Tensor& kappa) {
    const Tensor transposed = (turn * kappa * turn.transpose()).transpose();
    return std::vector<double>(transposed.data(), transposed.data() + 9);
  };
  const auto shear = entriesOf(Tensor{{0, 1, 0}, {0, 0, 0}, {0, 0, 0}});
  const auto vortex = entriesOf(Tensor{{0, 1, 0}, {-0.5, 0, 0}, {0, 0, 0}});
  CHECK(bestFrame(entriesOf(Eigen::Vector3d(2, -1, -1).asDiagonal()), 3).symmetry == Symmetry::axial);
  CHECK(bestFrame(entriesOf(Eigen::Vector3d(1, -1, 0).asDiagonal()), 3).symmetry == Symmetry::diagonal);
  CHECK(bestFrame(shear, 3).symmetry == Symmetry::planar);
  CHECK(bestFrame(entriesOf(Tensor{{0, 1, 0}, {0, 0, 1}, {0, 0, 0}}), 3).symmetry == Symmetry::none);
  CHECK(std::abs(alignedFrame(shear, 3).value_or(Frame()).axes.col(2).dot(turn.col(0))) ==
        doctest::Approx(1));
  CHECK(!alignedFrame(vortex, 3));
}

}  // namespace rheokin
