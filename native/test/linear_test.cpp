#include <complex>
#include <limits>

#include "linear/dense_inverse.hpp"
#include "linear/element_chain.hpp"
#include "linear/gmres.hpp"
#include "stepping/anderson.hpp"
#include "stepping/laguerre_stepper.hpp"
#include "test/support.hpp"

namespace rheokin {
namespace {

// The stepper's rational approximation of exp(z).
std::complex<double> rationalExponential(std::complex<double> z) {
  const auto laguerre = laguerrePolynomials(LaguerreStepper::kPole);
  const std::complex<double> xi = z / (z - LaguerreStepper::kPole);
  std::complex<double> sum = 0;
  for (int k = LaguerreStepper::kTerms - 1; k >= 0; --k) sum = sum * xi + laguerre[k];
  return (1.0 - xi) * sum;
}

// An orthogonal matrix. Its rows are in reverse order, so that elimination must pivot.
Dense reflection(Index size) {
  const Column normal = Column::Random(size).normalized();
  return (Dense::Identity(size, size) - 2 * normal * normal.transpose()).colwise().reverse();
}

// Unequal blocks, a tenth of whose entries are random.
BlockTridiagonalSystem randomSystem() {
  const std::vector<Index> sizes = {3, 17, 300, 8, 1};
  const auto block = [&](std::size_t i, std::size_t j) -> Sparse {
    return Dense(Dense::Random(sizes[i], sizes[j])).sparseView(0.9, 1);
  };
  BlockTridiagonalSystem system;
  Index first = 0;
  for (std::size_t i = 0; i < sizes.size(); first += sizes[i++]) {
    BlockTridiagonalSystem::Shell& shell = system.shells.emplace_back();
    shell.first = first;
    shell.mass = Dense(Dense::Identity(sizes[i], sizes[i])).sparseView();
    shell.diagonal = block(i, i);
    if (i > 0) shell.below = block(i, i - 1);
    if (i + 1 < sizes.size()) shell.above = block(i, i + 1);
  }
  system.forcing = Column::Zero(first);
  return system;
}

}  // namespace

TEST_CASE("the dense inverse is an inverse at awkward sizes, and pivots") {
  for (const Index size : {1, 2, 7, 8, 9, 33, 200, 611}) {
    Dense matrix = Dense::Random(size, size);
    if (size > 1) matrix.diagonal().setZero();
    Dense inverse = matrix;
    inJob([&](Job& job) { invert(inverse, job); });
    const Column x = Column::Random(size);
    CHECK((inverse * (matrix * x) - x).isZero(1e-8));
  }
}

TEST_CASE("so is that in single precision, which leaves the rounding of other work as it was") {
  for (const Index size : {1, 7, 17, 200, 611}) {
    const Dense matrix = reflection(size);
    DenseOf<float> inverse = matrix.cast<float>();
    inJob([&](Job& job) {
      invert(Eigen::Map<DenseOf<float>>(inverse.data(), size, size), job);
      const volatile double least = std::numeric_limits<double>::min();
      CHECK(least / 2 > 0);
    });
    CHECK((inverse.cast<double>() - matrix.transpose()).isZero(1e-3));
  }
}

TEST_CASE("the shifted solver solves a block tridiagonal system") {
  const BlockTridiagonalSystem system = randomSystem();
  const Column x = Column::Random(system.forcing.size());
  inJob([&](Job& job) {
    ShiftedSolver solver(system);
    for (const double shift : {9.0, 30.0}) {
      solver.factorise(shift, job);
      CHECK((solver.solve(shift * system.massTimes(x) - system.rate(x), job) - x).isZero(1e-11));
    }
  });
}

TEST_CASE("a steady state has double precision, whether or not single precision holds the matrix") {
  for (const double scale : {1.0, 1e-60, 1e60}) {
    BlockTridiagonalSystem system = randomSystem();
    for (BlockTridiagonalSystem::Shell& shell : system.shells) {
      shell.diagonal -= 9 * shell.mass;
      for (Sparse* block : {&shell.below, &shell.diagonal, &shell.above}) *block *= scale;
    }
    const Column x = Column::Random(system.forcing.size());
    system.forcing = -system.rate(x);
    inJob([&](Job& job) {
      const SteadySolution solution = solveSteadyState(system, job);
      CHECK((solution.state - x).isZero(1e-13));
      CHECK(solution.lastCorrection.isZero(1e-13));
    });
  }
}

TEST_CASE("the implicit step is L-stable and of order 10") {
  double largest = 0;
  for (int i = -2000; i <= 4000; ++i) {
    largest = std::max(largest, std::abs(rationalExponential({0, std::pow(10, i / 1000.0)})));
  }
  CHECK(largest <= 1 + 1e-14);
  CHECK(std::abs(rationalExponential(-1e12)) < 1e-10);
  const auto error = [](double y) { return std::abs(rationalExponential({0, y}) - std::polar(1.0, y)); };
  CHECK(std::log2(error(1) / error(0.5)) == doctest::Approx(11).epsilon(0.02));
}

TEST_CASE("Anderson's method solves n linear equations in n + 1 steps") {
  constexpr Index kSize = 6;
  const Dense matrix = Dense::Random(kSize, kSize);
  const Column solution = Column::Random(kSize);
  Anderson anderson(kSize, kSize);
  Column x = Column::Zero(kSize);
  for (Index step = 0; step <= kSize; ++step) x = anderson.next(x, matrix * (solution - x));
  CHECK((x - solution).isZero(1e-9));
}

TEST_CASE("a chain of elements and GMRES solve what the assembled matrix does") {
  constexpr Index kBlock = 3;
  const std::array<Index, 4> firstNodes = {0, 1, 5, 7};
  std::vector<Dense> elements;
  Dense whole = Dense::Zero(kBlock * 8, kBlock * 8);
  for (std::size_t i = 0; i + 1 < firstNodes.size(); ++i) {
    const Index size = kBlock * (firstNodes[i + 1] - firstNodes[i] + 1);
    elements.emplace_back(Dense::Random(size, size) + 3 * Dense::Identity(size, size));
    whole.block(kBlock * firstNodes[i], kBlock * firstNodes[i], size, size) += elements.back();
  }
  const Column right = Column::Random(whole.rows());

  ElementChainSolver solver;
  inJob([&](Job& job) {
    solver.factor(
        3, kBlock, [&](Index i) { return elements[i]; }, job);
  });
  CHECK((whole * solver.solve(right.reshaped(kBlock, 8)).reshaped() - right).norm() < 1e-11);
  const Column byProducts =
      solveByGmres([&](const Column& x) -> Column { return whole * x; }, right, 1e-13, 99);
  CHECK((whole * byProducts - right).norm() < 1e-11);
}

}  // namespace rheokin
