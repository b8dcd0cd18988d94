// The nodes move with the flow (x, -y) / 10, which carries their values. A backward Euler step of
//
//   dT/dt = Lap T / 2 - reaction T C,    dC/dt = Lap C - reaction T C
//
// follows. Both start as 2 (1 + cos x) on (-pi, pi)², and share one basis. The paper maps x < 0 so that the
// mesh folds; its remeshing is made odd here.
#include <Eigen/LU>
#include <numbers>
#include <optional>

#include "linear/banded.hpp"
#include "problems/moving_grid.hpp"
#include "problems/problems.hpp"
#include "reduction/pod.hpp"

namespace rheokin {
namespace {

constexpr double kStretchRate = 0.1;
constexpr std::array<double, 2> kDiffusivities = {0.5, 1};

// A state has a column for T and one for C.
class StretchingDomain {
 public:
  StretchingDomain(const Settings& settings, std::size_t remeshAt, const Job& job)
      : job_(job),
        columns_(static_cast<Index>(settings.count("columns", 3, 1000))),
        rows_(static_cast<Index>(settings.count("rows", 2, 100))),
        isNatural_(settings.choice("elements", {"bilinear", "natural"}) == 1),
        matrices_(settings.count("steps", 1, 1e4)),
        dt_(settings.number("time", 1e-9, 20) / static_cast<double>(matrices_.size())),
        reaction_(settings.number("reaction", 0, 100)),
        isNewton_(settings.flag("isNewton")),
        remeshAt_(remeshAt) {
    job.parallelFor(matrices_.size(), 1e9, [&](std::size_t step) {
      job.checkpoint();
      matrices_[step] = gridAt(step + 1, remeshAt_ > 0 && step >= remeshAt_).matrices();
    });
  }

  struct Run {
    Dense snapshots;
    double residual = 0;
    Dense worstCorrection;  // Newton's, in all the nodes, at the step with that residual
    int iterations = 0;
  };

  [[nodiscard]] Column start() const { return 2 * (1 + gridAt(0, false).nodes().row(0).array().cos()); }

  // With no basis, in all the nodes.
  [[nodiscard]] Run run(std::optional<Dense> basis, bool transfersBasis) const {
    Run outcome = {start().replicate(1, 2 * (matrices_.size() + 1)), 0, {}, 0};
    Dense state = outcome.snapshots.leftCols<2>();
    for (std::size_t step = 0; step < matrices_.size(); ++step) {
      job_.checkpoint();
      if (remeshAt_ > 0 && step == remeshAt_ && transfersBasis) {
        const Sparse transfer = gridAt(step, false).interpolationAt(gridAt(step, true).nodes());
        state = transfer * state;
        if (basis) basis = transfer * *basis;
      }
      const Dense earlier = state;
      outcome.iterations = std::max(outcome.iterations, takeStep(step, earlier, basis, state));
      outcome.snapshots.middleCols<2>(2 * static_cast<Index>(step + 1)) = state;
      const Dense residual = residualOf(step, state, earlier);
      if (const double share = residual.norm() / (matrices_[step].mass * state).norm();
          share > outcome.residual) {
        outcome.residual = share;
        if (basis) outcome.worstCorrection = wholeCorrection(step, state, earlier, residual);
      }
    }
    return outcome;
  }

  // T and C in the centre, and then in the middle of the right edge.
  [[nodiscard]] Column readingsOf(const Run& run) const {
    const MovingGrid grid = gridAt(matrices_.size(), remeshAt_ > 0);
    Eigen::Matrix2d places = Eigen::Matrix2d::Zero();
    places(0, 1) = grid.nodes().row(0).maxCoeff();
    return Dense(grid.interpolationAt(places) * run.snapshots.rightCols<2>()).transpose().reshaped();
  }

 private:
  [[nodiscard]] MovingGrid gridAt(std::size_t step, bool isRemeshed) const {
    const double stretch = std::exp(kStretchRate * dt_ * static_cast<double>(step));
    Eigen::ArrayXd x = Eigen::ArrayXd::LinSpaced(columns_, -1, 1);
    if (isRemeshed) x += x * (1 - x.abs()) / 2;
    return {std::numbers::pi * stretch * x, std::numbers::pi / stretch * Column::LinSpaced(rows_, -1, 1),
            isNatural_};
  }

  // The slopes of dt × the reaction by T and by C, at each node.
  [[nodiscard]] Dense reactionSlopes(const Dense& state, const Dense& earlier) const {
    const Dense slopes =
        isNewton_ ? Dense(state.rowwise().reverse()) : sideBySide(0 * state.col(0), earlier.col(0));
    return dt_ * reaction_ * slopes;
  }

  [[nodiscard]] Dense residualOf(std::size_t step, const Dense& state, const Dense& earlier) const {
    const auto& [mass, stiffness] = matrices_[step];
    const Column reacted = dt_ * reaction_ * (isNewton_ ? state : earlier).col(0).cwiseProduct(state.col(1));
    return mass * ((state - earlier).colwise() + reacted) +
           dt_ * (stiffness * state) * Eigen::Vector2d(kDiffusivities.data()).asDiagonal();
  }

  // The slope of one field's residual by another.
  [[nodiscard]] Sparse jacobianBlock(std::size_t step, const Dense& slopes, Index field, Index by) const {
    const auto& [mass, stiffness] = matrices_[step];
    const Sparse ofReaction = mass * slopes.col(by).asDiagonal();
    return field == by ? Sparse(ofReaction + mass + dt_ * kDiffusivities[field] * stiffness) : ofReaction;
  }

  [[nodiscard]] Dense wholeCorrection(std::size_t step, const Dense& state, const Dense& earlier,
                                      const Dense& residual) const {
    const Dense slopes = reactionSlopes(state, earlier);
    BandedSolver solver;
    solver.reset(state.size(), 2 * reachOf(matrices_[step].mass) + 1);
    for (Index block = 0; block < 4; ++block) {
      const Sparse matrix = jacobianBlock(step, slopes, block / 2, block % 2);
      for (Index row = 0; row < matrix.rows(); ++row) {
        for (Sparse::InnerIterator entry(matrix, row); entry; ++entry)
          solver.at(2 * row + block / 2, 2 * entry.col() + block % 2) = entry.value();
      }
    }
    solver.factor();
    Column correction = residual.transpose().reshaped();
    solver.solve(correction);
    return correction.reshaped(2, state.rows()).transpose();
  }

  [[nodiscard]] Dense reducedCorrection(std::size_t step, const Dense& slopes, const Dense& residual,
                                        const Dense& basis) const {
    const Index count = basis.cols();
    Dense jacobian(2 * count, 2 * count);
    for (Index block = 0; block < 4; ++block)
      jacobian.block(block / 2 * count, block % 2 * count, count, count) =
          basis.transpose() * (jacobianBlock(step, slopes, block / 2, block % 2) * basis);
    const Column amplitudes = jacobian.partialPivLu().solve(Dense(basis.transpose() * residual).reshaped());
    return basis * amplitudes.reshaped(count, 2);
  }

  // Returns the iterations.
  int takeStep(std::size_t step, const Dense& earlier, const std::optional<Dense>& basis,
               Dense& state) const {
    constexpr int kMostIterations = 20;
    for (int iteration = 1; iteration <= kMostIterations; ++iteration) {
      const Dense residual = residualOf(step, state, earlier);
      const Dense correction = basis
                                   ? reducedCorrection(step, reactionSlopes(state, earlier), residual, *basis)
                                   : wholeCorrection(step, state, earlier, residual);
      state -= correction;
      // What Newton's method leaves is about the square of this.
      if (!isNewton_ || reaction_ == 0 || correction.norm() < 1e-5 * state.norm()) return iteration;
    }
    throw Failure(Failure::Kind::stalled, "Newton's method did not converge");
  }

  const Job& job_;
  Index columns_;
  Index rows_;
  bool isNatural_;
  std::vector<MovingGrid::Matrices> matrices_;
  double dt_;
  double reaction_;
  bool isNewton_;
  std::size_t remeshAt_;
};

// The whole run is repeated, each time with the correction of its worst step added to the basis.
int enrichByRuns(const StretchingDomain& domain, double threshold, Dense& basis) {
  constexpr int kMostPasses = 40;
  for (int passes = 0; passes < kMostPasses; ++passes) {
    const StretchingDomain::Run run = domain.run(basis, true);
    if (run.residual <= threshold) return passes;
    const Dense missed = run.worstCorrection - basis * (basis.transpose() * run.worstCorrection);
    const Dense added = principalComponents(missed, 1e-6 * missed.norm()).modes;
    for (const auto& mode : added.colwise()) extendBasis(basis, mode, Dense(basis.rows(), 0));
  }
  throw Failure(Failure::Kind::stalled, "the enrichment did not meet its threshold");
}

}  // namespace

std::vector<double> solveOnStretchingDomain(const Settings& settings, const Job& job) {
  const std::size_t kind = settings.choice("basis", {"whole", "snapshots", "adaptive"});
  const double threshold = settings.number("threshold", 1e-14, 0.5);
  const StretchingDomain plain(settings, 0, job);
  std::optional<Dense> basis;
  int passes = 0;
  if (kind > 0) basis = plain.start().normalized();
  if (kind == 1) {
    const Dense snapshots = plain.run(std::nullopt, true).snapshots;
    const Dense modes = principalComponents(snapshots, threshold * snapshots.norm()).modes;
    for (const auto& mode : modes.colwise()) extendBasis(*basis, mode, Dense(basis->rows(), 0));
  } else if (kind == 2) {
    passes = enrichByRuns(plain, threshold, *basis);
  }
  const std::size_t remeshAt = settings.count("remeshAt", 0, settings.number("steps", 1, 1e4) - 1);
  const StretchingDomain domain = remeshAt == 0 ? plain : StretchingDomain(settings, remeshAt, job);
  const StretchingDomain::Run run = domain.run(basis, settings.flag("transfersBasis"));
  const Column readings = domain.readingsOf(run);
  std::vector<double> report(readings.begin(), readings.end());
  report.insert(report.end(),
                {static_cast<double>(basis ? basis->cols() : run.snapshots.rows()),
                 static_cast<double>(passes), run.residual, static_cast<double>(run.iterations)});
  return report;
}

}  // namespace rheokin
