#include "spectral/fene_operator.hpp"

#include <numeric>
#include <utility>

#include "basis/jacobi.hpp"
#include "core/shared_cache.hpp"
#include "linear/dense_inverse.hpp"
#include "linear/kronecker.hpp"
#include "spectral/radial_quadrature.hpp"

namespace rheokin {
namespace {

constexpr double kHighestDegree = 2000;
// Beyond this, the powers of t underflow at the nodes of the quadrature.
constexpr double kHighestPaperDegree = 100;

Dense solveLower(const Sparse& lower, const Dense& right) {
  return lower.triangularView<Eigen::Lower>().solve(right);
}

RadialMatrices radialByLadders(const FeneBasis& basis, int shell, double b, double s) {
  const int dim = basis.dim;
  const Index count = basis.radialCount(shell);
  const double l = 2 * shell;
  const double c = basis.originExponent(shell);
  const JacobiExpansion tests(s - 1, c, count);
  const JacobiExpansion slopes = tests.derivative();
  RadialMatrices radial;
  radial.mass = tests.raiseA().coefficients(count);

  // x · grad g = r^l (l + 2t d/dt) p Y.
  const Sparse dilation = l * radial.mass + 2 * slopes.timesT().coefficients(count);

  // For a traceless strain rate D, projecting D x · grad g on a harmonic of degree l' leaves
  // <Y (D : uu) Y'> (r d/dr + (2 dim + l(l + dim - 2) - l'(l' + dim - 2)) / 4) r^l p.
  // In one dimension the only flow is a dilation.
  if (shell > 0) radial.strain[0] = 2 * tests.weightedDerivative().timesT().coefficients(count + 1);
  radial.strain[1] = dim == 1 ? dilation : Sparse(dilation + dim / 2.0 * radial.mass);
  radial.strain[2] = 2 * slopes.raiseC().coefficients(count - 1);

  // The test functions are eigenfunctions of the diffusion: (grad h, grad g)_s = mu (h, g)_(s-1).
  // Both terms are thus products under the weight s - 1, where the trial functions are M^-1 g.
  // M is lower bidiagonal, so dividing by it from the right is a recurrence over whole columns.
  const auto mass = [&](Index row, Index column) { return radial.mass.coeff(row, column); };
  Dense& terms = radial.relaxation;
  terms = (b - 2 * s) * dilation;
  for (Index n = count; n-- > 0;) {
    if (n + 1 < count) terms.col(n) -= mass(n + 1, n) * terms.col(n + 1);
    terms.col(n) *= 1 / mass(n, n);
  }
  for (Index n = 0; n < count; ++n) {
    const auto index = static_cast<double>(n);
    terms(n, n) += 4 * index * (index + s + c) + 2 * s * l;
    terms.col(n) *= -1 / (2 * b);
    if (n > 0) terms.col(n) -= mass(n, n - 1) * terms.col(n - 1);
    terms.col(n) *= 1 / mass(n, n);
  }
  return radial;
}

Frame chooseFrame(std::span<const double> gradients, int dim, int maxOrder) {
  if (maxOrder == 0) return bestFrame(gradients, dim);
  const std::optional<Frame> frame = alignedFrame(gradients, dim);
  if (!frame) throw Failure(Failure::Kind::input, "maxOrder needs a flow that aligns along one axis");
  return *frame;
}

std::vector<RadialMatrices> radialMatrices(const FeneBasis& basis, double b, double weightExponent,
                                           const Job& job) {
  std::vector<RadialMatrices> radial(basis.harmonics.shells());
  job.parallelFor(radial.size(), 20 * std::pow(basis.degree, 3), [&](std::size_t task) {
    const auto shell = static_cast<int>(task);
    const auto build = basis.kind == FeneBasis::Kind::totalDegree ? radialByLadders : radialByQuadrature;
    radial[shell] = build(basis, shell, b, weightExponent);
  });
  // The equation for g = 1 is empty, because mass is conserved. Letting a deviation of the mass decay
  // changes no solution, and makes the steady problem regular.
  radial[0].relaxation(0, 0) = -1;
  return radial;
}

// They depend on no flow, so the cases of a sweep share them. Beyond a low degree they are a small part of a
// solve, and would take much memory to keep.
std::shared_ptr<const std::vector<RadialMatrices>> sharedRadialMatrices(const FeneBasis& basis, double b,
                                                                        double weightExponent,
                                                                        const Job& job) {
  constexpr int kHighestKept = 64;
  const auto build = [&] { return radialMatrices(basis, b, weightExponent, job); };
  if (basis.degree > kHighestKept || basis.kind != FeneBasis::Kind::totalDegree)
    return std::make_shared<const std::vector<RadialMatrices>>(build());
  // Never destroyed: jobs may still be running when the process exits.
  static auto* cache =
      new SharedCache<std::tuple<int, int, int, double, double>, std::vector<RadialMatrices>>(64);
  return cache->get({basis.dim, basis.degree, basis.harmonics.shells(), b, weightExponent}, build);
}

}  // namespace

FeneBasis::FeneBasis(const Settings& settings)
    : kind(static_cast<Kind>(settings.choice("basis", {"total-degree", "jg1", "jginf"}))),
      dim(static_cast<int>(settings.count("dim", 1, 3))),
      degree(static_cast<int>(
          settings.count("degree", 2, kind == Kind::totalDegree ? kHighestDegree : kHighestPaperDegree))),
      maxOrder(static_cast<int>(settings.count("maxOrder", 0, kHighestDegree))),
      frame(chooseFrame(settings.numbers("gradients"), dim, maxOrder)),
      harmonics(dim, degree, maxOrder > 0 ? maxOrder : degree, frame.symmetry),
      firstUnknown{0} {
  require(degree % 2 == 0, "degree must be even");
  for (int shell = 0; shell < harmonics.shells(); ++shell) {
    firstUnknown.push_back(firstUnknown.back() + harmonics.size(shell) * radialCount(shell));
  }
}

std::vector<Index> FeneBasis::taperedCounts(int shell, int topOrder) const {
  std::vector<Index> counts;
  for (const int order : harmonics.orders(shell)) {
    const int excess = topOrder > 0 ? std::max(0, std::abs(order) - topOrder) : 0;
    const Index lost = excess == 0 ? 0 : degree * excess / (3 * (maxOrder - topOrder));
    counts.push_back(std::max<Index>(radialCount(shell) - lost, 0));
  }
  return counts;
}

FeneOperator::FeneOperator(const FeneBasis& basis, double b, double weightExponent, const Job& job)
    : basis_(basis), radial_(sharedRadialMatrices(basis, b, weightExponent, job)) {
  for (int shell = 0; shell < std::min(2, basis.harmonics.shells()); ++shell) {
    findMomentWeights(shell, b, weightExponent);
  }

  // Rest is the steady state of the discrete equations, with unit mass. Its stress is exactly zero,
  // whereas a projection of the true density would start every run with a spurious transient.
  Dense inverse = radial(0).relaxation;
  invert(inverse, job);
  rest_ = -jacobiConstant(weightExponent, basis.originExponent(0)) * inverse.col(0);
  const double meanSquare = moments_[0].conformation.dot(rest_.head(2));
  for (int i = 0; i < basis.dim; ++i) observationAtRest_[kComponents + i] = meanSquare / basis.dim;
}

// Kramers: stress = b (h, xx)_(s-1) - I, and conformation = b (h, xx)_s.
void FeneOperator::findMomentWeights(int shell, double b, double s) {
  const double c = basis_.originExponent(shell);
  const Index count = basis_.radialCount(shell);
  MomentWeights weights;

  // In shell 1, xx holds the first test function. In shell 0 it holds t = 1 - (1 - t), whose second
  // part gives the mass, which does not deviate.
  weights.stress = b / jacobiConstant(s - 1, c) * solveLower(radial(shell).mass, Column::Unit(count, 0));
  if (shell == 0) {
    const Dense expansionOfT = JacobiExpansion(s, c + 1, 1).timesT().coefficients(2);
    weights.conformation = b / jacobiConstant(s, c + 1) * expansionOfT.transpose();
  } else {
    weights.conformation = Column::Constant(1, b / jacobiConstant(s, c));
  }

  Dense angular(kComponents, basis_.harmonics.size(shell));
  for (std::size_t i = 0; i < kComponents; ++i) {
    const Tensor component = basis_.frame.axes.row(static_cast<Index>(kRowOf[i])).transpose() *
                             basis_.frame.axes.row(static_cast<Index>(kColumnOf[i]));
    angular.row(static_cast<Index>(i)) = Dense(basis_.harmonics.quadratic(strainRate(component), 0, shell));
  }
  for (Index harmonic = 0; harmonic < angular.cols(); ++harmonic) {
    std::copy_n(angular.col(harmonic).data(), kComponents, weights.angular.begin());
    moments_.push_back(weights);
  }
}

std::size_t FeneOperator::observedRows() const {
  return basis_.firstUnknown[std::min(2, basis_.harmonics.shells())];
}

BlockTridiagonalSystem FeneOperator::assemble(const Tensor& kappa, const Job& job) const {
  BlockTridiagonalSystem system = assembleTapered(kappa, 0, job);
  for (BlockTridiagonalSystem::Shell& shell : system.shells) {
    const Sparse eachHarmonic = sparseIdentity(std::ssize(shell.repeatSizes));
    const Sparse relaxation = kroneckerSum({{eachHarmonic, shell.repeated->sparseView()}});
    // Summing the triplets also merges those that the terms of the diagonal share.
    std::vector<Eigen::Triplet<double>> entries;
    for (const Sparse* term : {&std::as_const(shell.diagonal), &relaxation}) {
      for (int row = 0; row < term->rows(); ++row) {
        for (Sparse::InnerIterator entry(*term, row); entry; ++entry)
          entries.emplace_back(row, entry.index(), entry.value());
      }
    }
    shell.diagonal.setFromTriplets(entries.begin(), entries.end());
    shell.repeatSizes.clear();
  }
  return system;
}

BlockTridiagonalSystem FeneOperator::assembleTapered(const Tensor& kappa, int topOrder,
                                                     const Job& job) const {
  const Harmonics& harmonics = basis_.harmonics;
  const Tensor strain = strainRate(kappa);
  BlockTridiagonalSystem system;
  Index unknowns = 0;
  for (int shell = 0; shell < harmonics.shells(); ++shell) {
    BlockTridiagonalSystem::Shell& blocks = system.shells.emplace_back();
    blocks.first = unknowns;
    blocks.repeated = &radial(shell).relaxation;
    blocks.repeatSizes = basis_.taperedCounts(shell, topOrder);
    unknowns += std::reduce(blocks.repeatSizes.begin(), blocks.repeatSizes.end());
  }
  system.forcing.setZero(unknowns);
  job.parallelFor(radial_->size(), 2e3 * static_cast<double>(unknowns), [&](std::size_t task) {
    const auto shell = static_cast<int>(task);
    const RadialMatrices& radial = (*radial_)[shell];
    BlockTridiagonalSystem::Shell& blocks = system.shells[shell];
    const auto stretching = [&](int offset) { return harmonics.quadratic(strain, shell, shell + offset); };
    const auto block = [&](int offset, std::initializer_list<KroneckerTerm> terms) {
      return kroneckerSum(terms, blocks.repeatSizes, system.shells[shell + offset].repeatSizes);
    };
    blocks.mass = block(0, {{sparseIdentity(harmonics.size(shell)), radial.mass}}).markAsRValue();
    if (shell > 0) blocks.below = block(-1, {{stretching(-1), radial.strain[0]}}).markAsRValue();
    if (shell + 1 < harmonics.shells())
      blocks.above = block(1, {{stretching(1), radial.strain[2]}}).markAsRValue();
    const Sparse within = stretching(0);
    blocks.diagonal = block(0, {{within, radial.strain[1]}, {harmonics.rotation(kappa, shell), radial.mass}})
                          .markAsRValue();

    // The deviation is driven by the flow acting on the state at rest.
    auto forcing = system.forcing.segment(blocks.first, blocks.size());
    if (shell == 0) forcing = within.coeff(0, 0) * (radial.strain[1] * rest_);
    if (shell == 1) forcing = blocks.below * rest_;
  });
  return system;
}

}  // namespace rheokin
