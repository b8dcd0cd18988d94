#include "trained/snapshots.hpp"

#include <atomic>
#include <numeric>

#include "reduction/pod.hpp"
#include "reduction/rheometer_field.hpp"
#include "stepping/laguerre_stepper.hpp"

namespace rheokin {
namespace {

// Of a stage. They crowd at its start, where the fast modes answer to the change of the gradient.
constexpr std::array<double, 4> kSnapshotShares = {1.0 / 16, 4.0 / 16, 9.0 / 16, 1};

// Takes `state` through a stage by the series of stepping/laguerre_stepper.hpp, and returns the snapshots.
Dense snapshotsOfStage(const BlockTridiagonalSystem& system, double duration, double strain, Column& state,
                       const Job& job) {
  const int steps = static_cast<int>(std::clamp(std::ceil(strain), 1.0, 256.0));
  const double shift = LaguerreStepper::kPole * steps / duration;
  ShiftedSolver solver(system);
  solver.factorise(shift, job);
  Dense terms(state.size(), LaguerreStepper::kTerms);
  const auto stateAt = [&](double share) -> Column {
    return terms * Column::Map(laguerrePolynomials(share * LaguerreStepper::kPole).data(), terms.cols());
  };
  Dense snapshots(state.size(), kSnapshotShares.size());
  Index next = 0;
  for (int step = 0; step < steps; ++step) {
    for (Index k = 0; k < terms.cols(); ++k) {
      Column right = shift * system.massTimes(state);
      if (k == 0) right += system.forcing;
      terms.col(k) = solver.solve(std::move(right), job);
      state -= terms.col(k);
    }
    for (; next < snapshots.cols() && kSnapshotShares[next] * steps <= step + 1; ++next)
      snapshots.col(next) = stateAt(kSnapshotShares[next] * steps - step);
    state = stateAt(1);
  }
  return snapshots;
}

Snapshots snapshotsOfHistory(const AffineOperator& whole, const Histories& histories, std::size_t history,
                             const Job& job) {
  const std::size_t stages = histories.durations.size();
  const auto strainIn = [&](std::size_t stage) {
    return histories.gradientOf(history, stage).norm() * histories.durations[stage];
  };
  const auto outputsIn = [&](std::size_t stage) -> Dense {
    const Column factors = whole.law.outputFactors(histories.gradientOf(history, stage));
    return weightedSum(whole.outputs, factors).rightCols(whole.size());
  };
  constexpr Index kEach = kSnapshotShares.size();
  const Dense zeros = Dense::Zero(whole.size(), kEach * static_cast<Index>(stages));
  Snapshots snapshots = {zeros, zeros};
  Eigen::Array2d peaks = Eigen::Array2d::Constant(1e-290);
  Column state = whole.start;
  for (std::size_t stage = 0; stage < stages; ++stage) {
    auto own = snapshots.states.middleCols<kEach>(kEach * static_cast<Index>(stage));
    own = snapshotsOfStage(whole.under(histories.gradientOf(history, stage)), histories.durations[stage],
                           strainIn(stage), state, job);
    peaks = peaks.max(peaksOf(outputsIn(stage) * own));
  }
  if (!(peaks < 1e100).all())
    throwDiverged(std::reduce(histories.durations.begin(), histories.durations.end()));
  // Errors count relative to each history's own peak, but a strong one has more to be resolved.
  snapshots.states /= std::sqrt(peaks(1));

  // The adjoint runs backwards, and is struck at the end of each stage. Each tensor counts by its own peak.
  state.setZero();
  for (std::size_t stage = stages; stage-- > 0;) {
    // Irregular signs and sizes let the answers to different impulses add as if they were apart.
    Column mixture =
        irregularNumbers(kObservables, static_cast<Index>((history * stages + stage) * kObservables));
    mixture.head<kComponents>() *= peaks(1) / peaks(0);
    const Column impulse = outputsIn(stage).transpose() * mixture;
    state += whole.mass.transpose().triangularView<Eigen::Upper>().solve(impulse);
    snapshots.sensitivities.middleCols<kEach>(kEach * static_cast<Index>(stage)) =
        whole.mass.transpose() * snapshotsOfStage(whole.adjointUnder(histories.gradientOf(history, stage)),
                                                  histories.durations[stage], strainIn(stage), state, job);
  }
  return snapshots;
}

}  // namespace

Snapshots takeSnapshots(const AffineOperator& whole, const Histories& histories, Job& job) {
  const auto each = static_cast<Index>(kSnapshotShares.size() * histories.durations.size());
  const Index count = each * static_cast<Index>(histories.count);
  if (static_cast<double>(count * whole.size()) * 4 * sizeof(double) > kMostBytes)
    throw Failure(Failure::Kind::tooCostly, "the snapshots would not fit in memory");
  Snapshots all = {Dense(whole.size(), count), Dense(whole.size(), count)};
  std::atomic<int> finished = 0;
  job.parallelFor(histories.count, 1e3 * static_cast<double>(all.states.size()), [&](std::size_t history) {
    const Snapshots own = snapshotsOfHistory(whole, histories, history, job);
    all.states.middleCols(each * static_cast<Index>(history), each) = own.states;
    all.sensitivities.middleCols(each * static_cast<Index>(history), each) = own.sensitivities;
    job.setProgress(++finished / (1.0 + static_cast<double>(histories.count)));
  });
  return all;
}

}  // namespace rheokin
