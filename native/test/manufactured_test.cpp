// The manufactured solution of Feng, Shen and Yu (equations 46 and 47): the steady density of planar
// extension times exp(-1/t), which a source feeds. With b = 12, s = 6 and the rate 1, its polynomial part h
// is exp(12 (x² - y²)).
#include <numbers>

#include "basis/harmonic_values.hpp"
#include "basis/jacobi.hpp"
#include "basis/legendre.hpp"
#include "spectral/fene_operator.hpp"
#include "test/support.hpp"

namespace rheokin {
namespace {

constexpr double kB = 12;
constexpr double kWeightExponent = 6;
constexpr Index kNodes = 32;

struct Projection {
  Column coefficients;
  double norm2 = 0;  // of h itself
};

// The means over the sphere of radius sqrt(t): of h times each harmonic, and last of h².
Column meansOverSphere(const HarmonicValues& table, const Tensor& kappa, double t) {
  static const GaussRule kHeights = gaussLegendre(kNodes / 2);
  AlignedVector<Vector> harmonics(table.size());
  Column means = Column::Zero(std::ssize(harmonics) + 1);
  for (Index ring = 0; ring < kHeights.nodes.size(); ++ring) {
    // By symmetry an eighth of the sphere stands for all of it.
    for (Index turn = 0; turn < kNodes / 2; ++turn) {
      const double angle = std::numbers::pi * (static_cast<double>(turn) + 0.5) / kNodes;
      const double z = kHeights.nodes(ring);
      const Eigen::Vector3d u(std::sqrt(1 - z * z) * std::cos(angle), std::sqrt(1 - z * z) * std::sin(angle),
                              z);
      table.evaluate({Vector(u.x()), Vector(u.y()), Vector(u.z())}, harmonics.data());
      const double h = std::exp(kB * t * u.dot(kappa * u));
      const double weight = 2 * kHeights.weights(ring) / kNodes;
      for (Index i = 0; i < std::ssize(harmonics); ++i) means(i) += weight * h * harmonics[i].get(0);
      means(std::ssize(harmonics)) += weight * h * h;
    }
  }
  return means;
}

Projection projectExactDensity(const FeneBasis& basis, const Tensor& kappa) {
  const HarmonicValues table(basis.harmonics);
  const GaussRule rule = gaussJacobi(kWeightExponent, 0.5, kNodes);
  Dense means(table.size() + 1, kNodes);
  for (Index node = 0; node < kNodes; ++node)
    means.col(node) = rule.weights(node) * meansOverSphere(table, kappa, rule.nodes(node));
  Projection projection = {Column(basis.unknowns()), means.bottomRows(1).sum()};
  for (int shell = 0, harmonic = 0; shell < basis.harmonics.shells(); ++shell) {
    const Index count = basis.radialCount(shell);
    const Index size = basis.harmonics.size(shell);
    const Column power = rule.nodes.array().pow(basis.originPower(shell));
    const Dense radial =
        power.asDiagonal() *
        JacobiRecurrence(kWeightExponent, basis.originExponent(shell), count).valuesAt(rule.nodes);
    const Dense ofShell = (means.middleRows(harmonic, size) * radial).transpose();
    projection.coefficients.segment(basis.firstUnknown[shell], count * size) = ofShell.reshaped();
    harmonic += static_cast<int>(size);
  }
  return projection;
}

// The weighted relative error at time 1, by BDF2.
double errorAt(double degree, const Job& job) {
  constexpr int kSteps = 200;
  const std::vector<double> gradient = {1, 0, 0, 0, -1, 0, 0, 0, 0};
  const FeneBasis basis(Settings(Values{
      {"basis", "jg1"}, {"dim", 3.0}, {"degree", degree}, {"maxOrder", 0.0}, {"gradients", gradient}}));
  const Tensor kappa = basis.frame.toFrame(tensorFromRows(gradient));
  const auto [best, norm2] = projectExactDensity(basis, kappa);
  BlockTridiagonalSystem system = FeneOperator(basis, kB, kWeightExponent, job).assemble(kappa, job);
  // The operator lets a change of mass decay, since no flow makes one. The source does.
  system.shells[0].diagonal.coeffRef(0, 0) += 1;
  ShiftedSolver solver(system);
  solver.factorise(1.5 * kSteps, job);
  Column state = Column::Zero(best.size());
  Column earlier = state;
  for (int step = 1; step <= kSteps; ++step) {
    const double time = static_cast<double>(step) / kSteps;
    const Column source = std::exp(-1 / time) / (time * time) * best;
    const Column right = system.massTimes(kSteps * (2 * state - earlier / 2) + source);
    earlier = std::exchange(state, solver.solve(right, job));
  }
  return std::sqrt(((std::numbers::e * state - best).squaredNorm() + norm2 - best.squaredNorm()) / norm2);
}

}  // namespace

TEST_CASE("the manufactured solution has the errors of Table 1") {
  inJob([](Job& job) {
    for (const auto& [degree, printed] : {std::pair(10.0, 8.76e-2), std::pair(20.0, 1.10e-3)}) {
      const double error = errorAt(degree, job);
      CHECK(std::abs(error / printed - 1) < 0.1);
    }
  });
}

}  // namespace rheokin
