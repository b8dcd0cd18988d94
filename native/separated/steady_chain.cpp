// The steady density of a chain is the one at rest times g², where d_i g = 2 k (K q)_i g and K is the inverse
// of A. That is found as the least of a positive form H, since the error of g in L2 bounds that of every
// moment. With a guess p, the solution of (H + p p^T) g = p is that g.
#include "separated/line_chain.hpp"
#include "separated/spring_basis.hpp"

namespace rheokin {
namespace {

enum SteadyState { kFresh, kDone, kSlopeTested, kSloped, kPositioned, kGuessed };

// H = sum_ij A_ij d_i^T d_j - 2 k sum_i (d_i^T q_i + q_i d_i) + 4 k² q · K q. For i < j, K_ij is a product.
Coordinate steadyLinks(const LineChain& chain, const SpringBasis& basis, double rate, Index spring,
                       const Column& guess) {
  const Sparse same = sparseIdentity(chain.polynomials);
  const Sparse slope = prunedOf(basis.slope);
  const Sparse position = prunedOf(basis.position);
  const Dense own = 2 * basis.fluxTested - 2 * rate * (basis.stretching + basis.stretching.transpose()) +
                    4 * rate * rate * chain.kramers(spring, spring) * basis.square;
  return {{spring == 0 ? kFresh : kGuessed, kGuessed, Dense(guess * guess.transpose()).sparseView()},
          {kFresh, kDone, prunedOf(own)},
          {kFresh, kSlopeTested, slope.transpose()},
          {kSlopeTested, kDone, -slope},
          {kFresh, kSloped, slope},
          {kSloped, kDone, -slope.transpose()},
          {kFresh, kPositioned, static_cast<double>(1 + spring) * position},
          {kPositioned, kDone, 8 * rate * rate * chain.kramers(0, spring) * position},
          {kPositioned, kPositioned, same},
          {kFresh, kFresh, same},
          {kDone, kDone, same}};
}

// Each spring in the mean pull of the others, from an unfolded start. A fold can last all but for ever.
ProductSum meanFieldFactors(const LineChain& chain, const SpringBasis& basis, double rate) {
  constexpr int kSweeps = 100;
  const Eigen::ArrayXd q = basis.nodes;
  Column means = Column::Constant(chain.links, std::sqrt(chain.b));
  ProductSum factors(chain.links);
  for (int sweep = 0; sweep < kSweeps; ++sweep) {
    for (Index i = 0; i < chain.links; ++i) {
      double pull = 0;
      for (Index j = 0; j < chain.links; ++j) pull += j == i ? 0 : 2 * chain.kramers(i, j) * means(j);
      const Eigen::ArrayXd logs =
          basis.rootWeights.array().log() + rate * q * (chain.kramers(i, i) * q + pull);
      const Column values = (logs - logs.maxCoeff()).exp().matrix().normalized();
      means(i) = (values.array().square() * q).sum();
      factors[i] = (basis.values.transpose() * basis.rootWeights.cwiseProduct(values)).normalized();
    }
  }
  return factors;
}

// The square of a sum of products is a sum over their pairs.
Column tensorsOfRoot(const LineChain& chain, const SpringBasis& basis, const ProductSum& root) {
  std::vector<std::array<Eigen::ArrayXd, kSpringMoments>> moments;
  for (Index spring = 0; spring < chain.links; ++spring) {
    const auto between = [&](const Dense& matrix) -> Eigen::ArrayXd {
      return (root[spring].transpose() * matrix * root[spring]).reshaped();
    };
    moments.push_back({between(Dense::Identity(chain.polynomials, chain.polynomials)),
                       between(basis.position), between(basis.square), between(basis.virial)});
  }
  const LineChain::Expectation integral = [&](const std::map<Index, SpringMoment>& listed) {
    Eigen::ArrayXd weights = (root.back().transpose() * root.back()).reshaped();
    for (Index spring = 0; spring < chain.links; ++spring)
      weights *= moments[spring][listed.contains(spring) ? listed.at(spring) : kUnity];
    return weights.sum();
  };
  return chain.tensorsOf(integral) / integral({});
}

}  // namespace

SeparatedMaterial::Steady solveSteadyChain(const LineChain& chain, double rate, const PgdLimits& limits,
                                           const Job& job) {
  const SpringBasis basis(chain.b, chain.b / 2, chain.polynomials);
  SeparatedSystem system = {{}, meanFieldFactors(chain, basis, rate)};
  for (Index spring = 0; spring < chain.links; ++spring)
    system.coordinates.push_back(steadyLinks(chain, basis, rate, spring, system.source[spring]));
  system.coordinates.push_back({{kDone, 0, sparseIdentity(1)}, {kGuessed, 0, sparseIdentity(1)}});
  system.source.emplace_back(Dense::Ones(1, 1));
  const ProductSum root = solveSeparated(system, limits, job);

  Column observation = tensorsOfRoot(chain, basis, root);
  observation(0) = rate == 0 ? 0 : observation(0) - static_cast<double>(chain.links);
  return {observation, root.back().cols()};
}

}  // namespace rheokin
