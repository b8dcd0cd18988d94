// Every sweep runs from left to right, and between two sweeps everything is mirrored.
#include "separated/train_solver.hpp"

#include <Eigen/QR>

#include "core/failure.hpp"
#include "linear/dense_inverse.hpp"
#include "linear/gmres.hpp"
#include "reduction/pod.hpp"

namespace rheokin {
namespace {

struct DenseLink {
  int from;
  int to;
  Dense matrix;
  bool isIdentity;
};

// All the coordinates on one side of a bond, contracted. Rows are test functions.
struct Interface {
  // With the solution, for each state of the links. One that no path reaches is empty.
  std::vector<Dense> ofState;
  Dense ofSource;
};

Dense orthonormalColumns(const Dense& matrix) {
  return matrix.householderQr().householderQ() *
         Dense::Identity(matrix.rows(), std::min(matrix.rows(), matrix.cols()));
}

class TrainSolver {
 public:
  TrainSolver(const TrainSystem& system, TensorTrain guess, const PgdLimits& limits, const Job& job)
      : limits_(limits), job_(job), source_(system.source), solution_(std::move(guess)) {
    for (const Coordinate& links : system.coordinates) {
      std::vector<DenseLink>& own = links_.emplace_back();
      for (const auto& [from, to, matrix] : links) {
        own.push_back({from, to, matrix, Dense(matrix).isIdentity(0)});
        states_ = std::max(states_, static_cast<std::size_t>(1 + to));
      }
    }
    Interface end = {std::vector<Dense>(states_), Dense::Ones(1, 1)};
    end.ofState[0] = Dense::Ones(1, 1);
    bySolution_.assign(links_.size() + 1, end);
    byResidual_ = bySolution_;

    mirror();
    for (std::size_t d = 0; d < last(); ++d) {
      const Dense core = solution_[d].values;
      replaceBasis(d, orthonormalColumns(core), core);
      const Index rows = solution_[d].points * byResidual_[d].ofSource.rows();
      const Column stir = irregularNumbers(rows * kResidualRank, 1000 * static_cast<Index>(d));
      advanceInterfaces(d, orthonormalColumns(stir.reshaped(rows, kResidualRank)));
    }
  }

  [[nodiscard]] const TensorTrain& solution() const { return solution_; }

  // Returns the largest relative change of the solution.
  double sweep() {
    mirror();
    double largestChange = 0;
    // The conserved functional, in the basis to the left.
    Column conserved = Column::Ones(1);
    for (std::size_t d = 0; d <= last(); ++d) {
      const Dense change = correction(d);
      solution_[d].values += change;
      const double size = solution_[d].values.stableNorm();
      if (!std::isfinite(size)) throw Failure(Failure::Kind::stalled, "the separated iteration broke down");
      if (size > 0) largestChange = std::max(largestChange, change.stableNorm() / size);
      if (d < last()) conserved = renewBasis(d, conserved);
    }
    return largestChange;
  }

 private:
  static constexpr Index kResidualRank = 4;

  [[nodiscard]] std::size_t last() const { return links_.size() - 1; }

  void mirror() {
    source_ = mirrored(source_);
    solution_ = mirrored(solution_);
    std::ranges::reverse(bySolution_);
    std::ranges::reverse(byResidual_);
    std::ranges::reverse(links_);
    for (std::vector<DenseLink>& links : links_) {
      for (DenseLink& link : links) std::swap(link.from, link.to);
    }
  }

  // Takes a core through the interface on its left and its own links, and calls finish(state, image).
  template <class Finish>
  void forEachImage(std::size_t d, const Interface& left, const TrainCore& core, const Finish& finish) const {
    const auto operations = static_cast<double>(16 * core.values.size() * (core.points + core.left()));
    std::vector<TrainCore> tested(states_);
    job_.parallelFor(states_, operations, [&](std::size_t state) {
      if (left.ofState[state].size() > 0) tested[state] = core.timesLeft(left.ofState[state]);
    });
    job_.parallelFor(states_, operations, [&](std::size_t state) {
      Dense image;
      for (const auto& [from, to, matrix, isIdentity] : links_[d]) {
        if (to != static_cast<int>(state) || tested[from].values.size() == 0) continue;
        if (image.size() == 0) image.setZero(tested[from].values.rows(), core.right());
        image += isIdentity ? tested[from].values : tested[from].timesPoints(matrix).values;
      }
      if (image.size() > 0) finish(state, image);
    });
  }

  [[nodiscard]] Dense imageOf(std::size_t d, const Interface& left, const Interface& right,
                              const TrainCore& core) const {
    std::vector<Dense> parts(states_);
    forEachImage(d, left, core, [&](std::size_t state, const Dense& image) {
      if (right.ofState[state].size() > 0) parts[state] = image * right.ofState[state].transpose();
    });
    Dense sum = Dense::Zero(core.points * left.ofSource.rows(), right.ofSource.rows());
    for (const Dense& part : parts) {
      if (part.size() > 0) sum += part;
    }
    return sum;
  }

  [[nodiscard]] Dense residualOf(std::size_t d, const Interface& left, const Interface& right) const {
    return source_[d].timesLeft(left.ofSource).values * right.ofSource.transpose() -
           imageOf(d, left, right, solution_[d]);
  }

  // The inverse of the coordinate's own links, with each interface replaced by the mean of its diagonal. That
  // takes out the stiffness of the high polynomials, since the bases on either side are smooth.
  [[nodiscard]] Dense preconditioner(std::size_t d) const {
    Dense sum = Dense::Zero(solution_[d].points, solution_[d].points);
    for (const DenseLink& link : links_[d]) {
      const Dense& left = bySolution_[d].ofState[link.from];
      const Dense& right = bySolution_[d + 1].ofState[link.to];
      if (left.size() > 0 && right.size() > 0)
        sum += left.diagonal().mean() * right.diagonal().mean() * link.matrix;
    }
    invert(sum, job_);
    return sum;
  }

  // Galerkin's condition in one coordinate. A rough solve serves, as the sweeps come back to it. A small one
  // is exact, which the conservation needs of the last.
  [[nodiscard]] Dense correction(std::size_t d) const {
    constexpr Index kMostProducts = 60;
    const TrainCore& core = solution_[d];
    const Dense inverse = preconditioner(d);
    const auto conditioned = [&](Dense values) -> Column {
      return TrainCore{core.points, std::move(values)}.timesPoints(inverse).values.reshaped();
    };
    const auto times = [&](const Column& entries) {
      const TrainCore trial = {core.points, entries.reshaped(core.values.rows(), core.right())};
      return conditioned(imageOf(d, bySolution_[d], bySolution_[d + 1], trial));
    };
    const Column residual = conditioned(residualOf(d, bySolution_[d], bySolution_[d + 1]));
    const double negligible = 0.1 * limits_.threshold * core.values.norm() / (residual.norm() + 1e-300);
    const double share = residual.size() <= kMostProducts ? 1e-13 : std::max(0.03, negligible);
    return solveByGmres(times, residual, share, kMostProducts).reshaped(core.values.rows(), core.right());
  }

  // Drops the weakest of a core's columns, and adds the conserved functional and the residual's leading
  // directions. Returns that functional in the new basis.
  Column renewBasis(std::size_t d, const Column& conserved) {
    Dense& core = solution_[d].values;
    const double allowed = limits_.threshold / 3 * core.norm();
    const auto [modes, weights] = principalComponents(core, allowed / 100);
    Index rank = 0;
    while (weights.tail(weights.size() - rank).norm() > allowed) ++rank;
    if (rank > limits_.mostTerms) throwStalled(limits_.mostTerms);
    Dense basis = modes.leftCols(rank);
    const Dense truncated = core = basis * (basis.transpose() * core);

    const Dense residualBasis = orthonormalColumns(residualOf(d, byResidual_[d], byResidual_[d + 1]));
    const Column functional = (Column::Unit(solution_[d].points, 0) * conserved.transpose()).reshaped();
    const Dense further = sideBySide(functional, residualOf(d, bySolution_[d], byResidual_[d + 1]));
    for (const auto& direction : further.colwise()) extendBasis(basis, direction, Dense(basis.rows(), 0));
    replaceBasis(d, basis, truncated);
    advanceInterfaces(d, residualBasis);
    return basis.transpose() * functional;
  }

  // The basis spans the core, whose amplitudes move on to the next.
  void replaceBasis(std::size_t d, const Dense& basis, const Dense& core) {
    solution_[d + 1] = solution_[d + 1].timesLeft(basis.transpose() * core);
    solution_[d].values = basis;
  }

  void advanceInterfaces(std::size_t d, const Dense& residualBasis) {
    const auto across = [&](const Interface& left, const Dense& tests) {
      Interface next = {std::vector<Dense>(states_),
                        tests.transpose() * source_[d].timesLeft(left.ofSource).values};
      forEachImage(d, left, solution_[d], [&](std::size_t state, const Dense& image) {
        next.ofState[state] = tests.transpose() * image;
      });
      return next;
    };
    bySolution_[d + 1] = across(bySolution_[d], solution_[d].values);
    byResidual_[d + 1] = across(byResidual_[d], residualBasis);
  }

  const PgdLimits& limits_;
  const Job& job_;
  std::vector<std::vector<DenseLink>> links_;
  std::size_t states_ = 1;
  TensorTrain source_;
  TensorTrain solution_;
  // At each bond: tested by the solution's own basis, and by that of a train which follows the residual.
  std::vector<Interface> bySolution_;
  std::vector<Interface> byResidual_;
};

}  // namespace

TensorTrain solveForTrain(const TrainSystem& system, TensorTrain guess, const PgdLimits& limits,
                          const Job& job) {
  constexpr int kMostRounds = 20;
  // The operator magnifies what each sweep truncates, so the change can level off at up to so many
  // thresholds.
  constexpr double kMostNoise = 30;
  TrainSolver solver(system, std::move(guess), limits, job);
  solver.sweep();
  double earlierChange = HUGE_VAL;
  for (int round = 0; round < kMostRounds; ++round) {
    solver.sweep();
    const double change = solver.sweep();
    const bool hasLevelled = change > std::exchange(earlierChange, change) / 2;
    if (change < (hasLevelled ? kMostNoise : 2) * limits.threshold) return solver.solution();
  }
  throwStalled(highestRank(solver.solution()));
}

}  // namespace rheokin
