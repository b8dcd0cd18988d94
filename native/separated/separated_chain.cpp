// FENE springs on a line, with Rouse's matrix A and the rate k (Ammar, Mokdad, Chinesta and Keunings, 2007):
//
//   dpsi/dt = sum_i d_i (-k q_i psi + sum_j A_ij (d_j + F_j) psi / 4).
#include "separated/separated_material.hpp"
#include "separated/spring_basis.hpp"

namespace rheokin {
namespace {

// For one spring: the integrals of 1, q, q² and q F over each product's factor.
using SpringMoments = std::array<Eigen::ArrayXd, 4>;

Sparse prunedOf(const Dense& matrix) {
  return matrix.sparseView(1e-13 * matrix.lpNorm<Eigen::Infinity>(), 1);
}

class SeparatedChain : public SeparatedMaterial {
 public:
  explicit SeparatedChain(const Settings& settings)
      : links_(static_cast<Index>(settings.count("links", 1, 64))),
        b_(settings.number("b", 1e-3, 1e4)),
        count_(1 + static_cast<Index>(settings.count("degree", 2, 400))),
        hasGyration_(settings.flag("hasGyration")),
        law_({Eigen::Vector3d::UnitX().asDiagonal()}, {}),
        // A low exponent keeps a flow from waking false modes. Below 1, a neighbour's pull is unbounded.
        basis_(b_, std::min(b_ / 2, 1.5), count_) {}

  [[nodiscard]] const AffineLaw& law() const override { return law_; }
  // The products needed grow quickly with the strain in a slab.
  [[nodiscard]] Index elementsInSlab() const override { return 1; }

  [[nodiscard]] std::vector<Coordinate> coordinates() const override {
    enum State { kNone, kRelaxed, kStretched, kTested, kPulled };
    const Sparse same = sparseIdentity(count_);
    const Sparse tested = prunedOf(basis_.slope.transpose() / 4);
    const Sparse pulled = prunedOf(basis_.flux);
    const Coordinate spring = {{kNone, kRelaxed, prunedOf(-basis_.fluxTested / 2)},
                               {kNone, kStretched, prunedOf(basis_.stretching)},
                               {kNone, kTested, tested},
                               {kTested, kRelaxed, pulled},
                               {kNone, kPulled, pulled},
                               {kPulled, kRelaxed, tested},
                               {kNone, kNone, same},
                               {kRelaxed, kRelaxed, same},
                               {kStretched, kStretched, same}};
    return {static_cast<std::size_t>(links_), spring};
  }

  [[nodiscard]] ProductSum forcing(std::size_t term) const override {
    ProductSum sum(links_, basis_.rest.replicate(1, term == 0 ? 0 : links_));
    for (Index spring = 0; spring < sum[0].cols(); ++spring)
      sum[spring].col(spring) = basis_.stretching * basis_.rest;
    return sum;
  }

  [[nodiscard]] ProductSum start() const override {
    ProductSum state(links_, basis_.rest);
    state.emplace_back(Dense::Zero(1, 1));
    return state;
  }

  [[nodiscard]] Column observe(const ProductSum& state, const Tensor& /*kappa*/) const override {
    ProductSum rest = start();
    rest.back().setOnes();
    Column atRest = tensorsOf(linearMoments(rest), Eigen::ArrayXd::Ones(1));
    atRest(0) = 0;
    return atRest + tensorsOf(linearMoments(state), state.back().transpose());
  }

  [[nodiscard]] double excessMass(const ProductSum& state) const override {
    return expectation(linearMoments(state), state.back().transpose(), {});
  }

  // The steady density is the one at rest times g², where d_i g = 2 k (K q)_i g and K is the inverse of A.
  // That is found as the least of a positive form H, since the error of g in L2 bounds that of every moment.
  // With a guess p, the solution of (H + p p^T) g = p is that g.
  [[nodiscard]] Steady steady(const Tensor& kappa, const PgdLimits& limits, const Job& job) const override {
    const double rate = kappa(0, 0);
    const SpringBasis basis(b_, b_ / 2, count_);
    SeparatedSystem system = {{}, meanFieldFactors(basis, rate)};
    for (Index spring = 0; spring < links_; ++spring)
      system.coordinates.push_back(steadyLinks(basis, rate, spring, system.source[spring]));
    system.coordinates.push_back({{kDone, 0, sparseIdentity(1)}, {kGuessed, 0, sparseIdentity(1)}});
    system.source.emplace_back(Dense::Ones(1, 1));
    const ProductSum root = solveSeparated(system, limits, job);

    std::vector<SpringMoments> moments;
    for (Index spring = 0; spring < links_; ++spring) {
      const auto between = [&](const Dense& matrix) -> Eigen::ArrayXd {
        return (root[spring].transpose() * matrix * root[spring]).reshaped();
      };
      moments.push_back({between(Dense::Identity(count_, count_)), between(basis.position),
                         between(basis.square), between(basis.virial)});
    }
    const Eigen::ArrayXd weights = (root.back().transpose() * root.back()).reshaped();
    Column observation = tensorsOf(moments, weights / expectation(moments, weights, {}));
    observation(0) = rate == 0 ? 0 : observation(0) - static_cast<double>(links_);
    return {observation, root.back().cols()};
  }

 private:
  enum SteadyState { kFresh, kDone, kSlopeTested, kSloped, kPositioned, kGuessed };

  // The inverse of Rouse's matrix.
  [[nodiscard]] double kramers(Index i, Index j) const {
    return static_cast<double>((1 + std::min(i, j)) * (links_ - std::max(i, j))) /
           static_cast<double>(links_ + 1);
  }

  // H = sum_ij A_ij d_i^T d_j - 2 k sum_i (d_i^T q_i + q_i d_i) + 4 k² q · K q. For i < j, K_ij is a product.
  [[nodiscard]] Coordinate steadyLinks(const SpringBasis& basis, double rate, Index spring,
                                       const Column& guess) const {
    const Sparse same = sparseIdentity(count_);
    const Sparse slope = prunedOf(basis.slope);
    const Sparse position = prunedOf(basis.position);
    const Dense own = 2 * basis.fluxTested - 2 * rate * (basis.stretching + basis.stretching.transpose()) +
                      4 * rate * rate * kramers(spring, spring) * basis.square;
    return {{spring == 0 ? kFresh : kGuessed, kGuessed, Dense(guess * guess.transpose()).sparseView()},
            {kFresh, kDone, prunedOf(own)},
            {kFresh, kSlopeTested, slope.transpose()},
            {kSlopeTested, kDone, -slope},
            {kFresh, kSloped, slope},
            {kSloped, kDone, -slope.transpose()},
            {kFresh, kPositioned, static_cast<double>(1 + spring) * position},
            {kPositioned, kDone, 8 * rate * rate * kramers(0, spring) * position},
            {kPositioned, kPositioned, same},
            {kFresh, kFresh, same},
            {kDone, kDone, same}};
  }

  // Each spring in the mean pull of the others, from an unfolded start. A fold can last all but for ever.
  [[nodiscard]] ProductSum meanFieldFactors(const SpringBasis& basis, double rate) const {
    constexpr int kSweeps = 100;
    const Eigen::ArrayXd q = basis.nodes;
    Column means = Column::Constant(links_, std::sqrt(b_));
    ProductSum factors(links_);
    for (int sweep = 0; sweep < kSweeps; ++sweep) {
      for (Index i = 0; i < links_; ++i) {
        double pull = 0;
        for (Index j = 0; j < links_; ++j) pull += j == i ? 0 : 2 * kramers(i, j) * means(j);
        const Eigen::ArrayXd logs = basis.rootWeights.array().log() + rate * q * (kramers(i, i) * q + pull);
        const Column values = (logs - logs.maxCoeff()).exp().matrix().normalized();
        means(i) = (values.array().square() * q).sum();
        factors[i] = (basis.values.transpose() * basis.rootWeights.cwiseProduct(values)).normalized();
      }
    }
    return factors;
  }

  [[nodiscard]] std::vector<SpringMoments> linearMoments(const ProductSum& state) const {
    std::vector<SpringMoments> moments;
    for (Index spring = 0; spring < links_; ++spring) {
      const auto of = [&](const Dense& matrix) -> Eigen::ArrayXd { return matrix.row(0) * state[spring]; };
      moments.push_back({state[spring].row(0), of(basis_.position), of(basis_.square), of(basis_.virial)});
    }
    return moments;
  }

  // Of a product over the springs. Those that are listed have that moment, and the others 1.
  [[nodiscard]] double expectation(const std::vector<SpringMoments>& moments, Eigen::ArrayXd weights,
                                   const std::map<Index, int>& listed) const {
    for (Index spring = 0; spring < links_; ++spring)
      weights *= moments[spring][listed.contains(spring) ? listed.at(spring) : 0];
    return weights.sum();
  }

  // The sum of q F, the mean of q², and the squares of the end-to-end distance and of the radius of gyration.
  [[nodiscard]] Column tensorsOf(const std::vector<SpringMoments>& moments,
                                 const Eigen::ArrayXd& weights) const {
    Dense tensors = Dense::Zero(kComponents, 4);
    for (Index i = 0; i < links_; ++i) {
      tensors(0, 0) += expectation(moments, weights, {{i, 3}});
      for (Index j = 0; j <= i; ++j) {
        const double product = i == j ? expectation(moments, weights, {{i, 2}})
                                      : 2 * expectation(moments, weights, {{i, 1}, {j, 1}});
        if (i == j) tensors(0, 1) += product / static_cast<double>(links_);
        tensors(0, 2) += product;
        tensors(0, 3) += kramers(i, j) * product / static_cast<double>(links_ + 1);
      }
    }
    return tensors.leftCols(hasGyration_ ? 4 : 3).reshaped();
  }

  Index links_;
  double b_;
  Index count_;
  bool hasGyration_;
  AffineLaw law_;
  SpringBasis basis_;
};

}  // namespace

std::unique_ptr<SeparatedMaterial> makeSeparatedChain(const Settings& settings) {
  return std::make_unique<SeparatedChain>(settings);
}

}  // namespace rheokin
