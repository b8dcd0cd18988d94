// Adaptive steps by extrapolation of the semi-implicit Euler method (Deuflhard, 1985).
//
// The flow term is explicit and the relaxation implicit, so stiff springs are damped as by an L-stable
// method, steady states are kept exactly, and the gradient may differ from lane to lane and in time.
// Column j takes j Euler steps. The first j columns extrapolate to order j, and a step ends at the first
// column that meets the tolerance: short steps cost only two evaluations of the flow term.
//
// A System provides:
//   Lane, Flow                           one or several points; their gradient, as the system needs it
//   rows(), observedRows()               unknowns; how many leading ones `observe` reads
//   flow(kappa)
//   flowTerm(flow, u, out, upcoming)     the explicit part; it may prefetch the state `upcoming`
//   relaxation(h, job)                   whatever an implicit step of length h needs
//   eulerStep(relaxation, weight, u, term, out)   from u, with the explicit increment weight × term
//   observe(u), isPhysical(observation)
//
// A Nonlinear System is one whose rate is not a relaxation plus a term in proportion to the gradient. Its
// flowTerm is the whole rate, and its Euler step is u + h (1 - h J)^-1 rate, where J is any estimate of the
// stiff part of the Jacobian at the start of the step. It differs in:
//   relaxation(h, flow, u, job), observe(flow, u)
//   start(job)                           the unknowns at time 0
//   leastStress(flow)                    below which errors are not relative to the stress
//   mayCreep()                           whether the explicit part can cancel the stiff one
//
// A System may also have inspect(flow, u, observation), which throws if it cannot be trusted there. That is
// called whenever the strain, by `flow.strength`, has grown by a quarter.
#pragma once

#include <numbers>
#include <utility>

#include "core/large_buffer.hpp"
#include "stepping/error_ledger.hpp"

namespace rheokin {

template <class System>
concept Nonlinear = System::kIsNonlinear;

// What a block of points remembers from step to step.
template <class Lane>
struct StepMemory {
  double wantedStep = HUGE_VAL;
  ErrorLedger<Lane> ledger;
  Lane peakUnknown = Lane(1e-200);
  double uninspectedStrain = 0;
};

template <class System>
class Extrapolator {
 public:
  using Lane = typename System::Lane;

  Extrapolator(const System& system, double tolerance, const Drive& drive, Job& job)
      : system_(system),
        drive_(drive),
        job_(job),
        rows_(system.rows()),
        tolerance_(tolerance),
        unknownTolerance_(0.05 * std::sqrt(tolerance)),
        highestOrder_(tolerance > 1e-6 ? 4 : kMostColumns),
        // An eighth of a period, so that no step can alias the oscillation.
        longestStep_(drive.omega == 0 ? drive.duration : 0.785 / std::abs(drive.omega)),
        storage_((kMostColumns + 3) * rows_) {}

  // Names the state of the next block, which is fetched into the cache while this one is computed.
  void expect(const Lane* state) { upcoming_ = state; }

  // Takes a block of points through the drive, calling record(i, observation) at each output time.
  // Returns the number of steps tried.
  template <class Record>
  double run(Lane* state, const Gradient<Lane>& kappa, StepMemory<Lane>& memory, bool reportsProgress,
             const Record& record) {
    kappa_ = kappa;
    flow_ = system_.flow(kappa);
    if constexpr (Nonlinear<System>) memory.ledger.raiseStressScale(system_.leastStress(flow_));
    reportsProgress_ = reportsProgress;
    steps_ = 0;
    double time = 0;
    for (std::size_t i = 0; i < drive_.times.size(); ++i) {
      if (drive_.times[i] > time) {
        coverSmoothPieces(state, memory, time, drive_.times[i]);
      } else {
        observation_ = observe(state);
      }
      time = drive_.times[i];
      record(i, observation_);
    }
    coverSmoothPieces(state, memory, time, drive_.duration);
    return steps_;
  }

 private:
  static constexpr int kMostColumns = 6;

  struct Attempt {
    int order;
    double errorRatio;  // to the tolerance
  };

  // The weight of a column when the columns first ... last are extrapolated to a zero step.
  static double weight(int column, int first, int last) {
    double product = column < first ? 0 : 1;
    for (int other = first; other <= last; ++other) {
      if (other != column) product *= static_cast<double>(column) / (column - other);
    }
    return product;
  }

  // Drops the last bits of a step, so that intervals that differ by rounding share their relaxation.
  static double rounded(double step) {
    return std::bit_cast<double>((std::bit_cast<std::uint64_t>(step) + 0x80U) & ~std::uint64_t{0xFFU});
  }

  // Wanted steps are powers of sqrt(2), for the same reason.
  static double onGrid(double step) { return std::exp2(std::floor(2 * std::log2(step) + 1e-9) / 2); }

  [[nodiscard]] Lane* column(int j) const { return storage_.data() + (j - 1) * rows_; }
  [[nodiscard]] Lane* firstTerm() const { return column(kMostColumns + 1); }
  [[nodiscard]] Lane* laterTerm() const { return column(kMostColumns + 2); }
  [[nodiscard]] Lane* best() const { return laterTerm(); }  // the two are never needed at once
  [[nodiscard]] Lane* secondBest() const { return column(kMostColumns + 3); }

  // A nonlinear system takes the oscillation into its gradient.
  void setTime(double time) {
    if (!Nonlinear<System> || drive_.omega == 0) return;
    Gradient<Lane> present;
    for (std::size_t i = 0; i < kGradientSize; ++i) present[i] = std::cos(drive_.omega * time) * kappa_[i];
    flow_ = system_.flow(present);
  }

  RHEOKIN_INLINE Observation<Lane> observe(const Lane* state) const {
    if constexpr (Nonlinear<System>) {
      return system_.observe(flow_, state);
    } else {
      return system_.observe(state);
    }
  }

  // A rate that depends on the size of the gradient has a kink wherever the flow reverses.
  void coverSmoothPieces(Lane* state, StepMemory<Lane>& memory, double time, double end) {
    if (Nonlinear<System> && drive_.omega != 0) {
      const double halfPeriod = std::numbers::pi / drive_.omega;
      for (double turn = std::floor(time / halfPeriod + 0.5 + 1e-9);
           (turn + 0.5 + 1e-9) * halfPeriod < end;) {
        const double reversal = (turn++ + 0.5) * halfPeriod;
        cover(state, memory, std::exchange(time, reversal), reversal);
      }
    }
    cover(state, memory, time, end);
  }

  void cover(Lane* state, StepMemory<Lane>& memory, double time, double end) {
    while (time < end) {
      const double wanted = memory.wantedStep;
      double stepsLeft = std::max(1.0, std::ceil((end - time) / std::min(wanted, longestStep_) - 1e-9));
      const double step = (end - time) / stepsLeft;
      do {
        job_.checkpoint();
        checkStepLimit(++steps_, drive_);
        if (!tryStep(state, memory, time, rounded(step))) break;
        time = end - --stepsLeft * step;
        if (!system_.isPhysical(observation_)) throwDiverged(time);
        inspect(state, memory, step);
        if (reportsProgress_) job_.setProgress(time / drive_.duration);
      } while (stepsLeft > 0 && memory.wantedStep == wanted);
      if (memory.wantedStep <= 1e-15 * time || memory.wantedStep < 1e-100) throwDiverged(time);
    }
  }

  void inspect([[maybe_unused]] const Lane* state, [[maybe_unused]] StepMemory<Lane>& memory,
               [[maybe_unused]] double step) const {
    if constexpr (requires { system_.inspect(flow_, state, observation_); }) {
      if ((memory.uninspectedStrain += step * flow_.strength) < 0.25) return;
      memory.uninspectedStrain = 0;
      system_.inspect(flow_, state, observation_);
    }
  }

  bool tryStep(Lane* state, StepMemory<Lane>& memory, double time, double step) {
    const Attempt attempt = extrapolate(state, memory, time, step);
    const double factor = std::clamp(0.9 * std::pow(attempt.errorRatio, -1.0 / attempt.order), 0.1, 4.0);
    if (attempt.errorRatio > 1) {
      memory.wantedStep = onGrid(step * factor);
      return false;
    }
    std::copy_n(best(), rows_, state);
    // While columns are left, a longer step of a higher order is cheaper.
    const double growth = attempt.order < highestOrder_ ? std::max(factor, 1.42) : factor;
    memory.wantedStep = std::max(memory.wantedStep, onGrid(step * growth));
    return true;
  }

  Attempt extrapolate(const Lane* state, StepMemory<Lane>& memory, double time, double step) {
    setTime(time);
    system_.flowTerm(flow_, state, firstTerm(), std::exchange(upcoming_, nullptr));
    fillColumn(1, state, time, step);
    for (int order = 2;; ++order) {
      fillColumn(order, state, time, step);
      const auto [unknownSize, unknownError] =
          order == 2 ? combineColumns(std::integral_constant<int, 2>()) : combineColumns(order);
      setTime(time + step);
      observation_ = observe(best());
      Observation<Lane> difference = observe(secondBest());
      for (std::size_t i = 0; i < kObservables; ++i) difference[i] -= observation_[i];
      const PerTensor<Lane> sizes = tensorSizes(observation_);
      const PerTensor<Lane> errors = tensorSizes(difference);

      // The looser test on all unknowns stops an instability before it reaches the observed ones.
      const Lane unknownScale = larger(memory.peakUnknown, unknownSize);
      const double ratio = std::max({memory.ledger.judge(sizes, errors) / tolerance_,
                                     largestLane<Lane>(unknownError / unknownScale) / unknownTolerance_,
                                     creepRatio(state, unknownScale)});
      // Maxima can drop a NaN, but a sum cannot.
      if (!std::isfinite(largestLane<Lane>(difference[0] + difference[kComponents])))
        return {order, HUGE_VAL};
      if (ratio <= 1) {
        memory.ledger.accept(sizes, errors);
        memory.peakUnknown = unknownScale;
      }
      if (ratio <= 1 || order == highestOrder_) return {order, ratio};
    }
  }

  // Where a mean field cancels the relaxation, a long step damps a motion that is in truth slow and free. It
  // then hardly moves, and so seems accurate. Its error must therefore be small beside its own change too.
  [[nodiscard]] double creepRatio(const Lane* state, const Lane& unknownScale) const {
    if constexpr (Nonlinear<System>) {
      if (!system_.mayCreep()) return 0;
      Lane change(0.0);
      Lane error(0.0);
      for (std::size_t row = 0; row < system_.observedRows(); ++row) {
        change = larger(change, magnitude(best()[row] - state[row]));
        error = larger(error, magnitude(best()[row] - secondBest()[row]));
      }
      const Lane negligible = std::max(1e-3 * tolerance_, 1e-13) * unknownScale;
      return largestLane<Lane>(error / (3 * std::sqrt(tolerance_) * change + negligible));
    }
    return 0;
  }

  auto relaxationFor(double h, const Lane* state, double time) {
    if constexpr (Nonlinear<System>) {
      setTime(time);
      return system_.relaxation(h, flow_, state, job_);
    } else {
      return system_.relaxation(h, job_);
    }
  }

  void fillColumn(int j, const Lane* state, double time, double step) {
    const double h = step / j;
    const auto relaxation = relaxationFor(h, state, time);
    // Taking the oscillation at the end of each Euler step keeps it in phase with the stiff modes.
    const auto weightOf = [&](int i) {
      return Nonlinear<System> || drive_.omega == 0 ? h : h * std::cos(drive_.omega * (time + i * h));
    };
    system_.eulerStep(relaxation, weightOf(1), state, firstTerm(), column(j));
    for (int i = 2; i <= j; ++i) {
      job_.checkpoint();
      setTime(time + (i - 1) * h);
      system_.flowTerm(flow_, column(j), laterTerm(), nullptr);
      system_.eulerStep(relaxation, weightOf(i), column(j), laterTerm(), column(j));
    }
  }

  // Fills best() and the observed rows of secondBest(), which is one order lower.
  // Returns the largest unknown and the largest difference between the two.
  // The commonest order is passed as a constant, so that its loop unrolls.
  template <class Order>
  std::array<Lane, 2> combineColumns(Order order) {
    std::array<double, kMostColumns> bestWeights{};
    std::array<double, kMostColumns> errorWeights{};
    for (int j = 1; j < order; ++j) {
      bestWeights[j] = weight(j, 1, order);
      errorWeights[j] = bestWeights[j] - weight(j, 2, order);
    }
    const std::size_t rows = rows_;
    const std::size_t observedRows = system_.observedRows();
    const Lane* columns = column(1);
    const Lane* last = column(order);
    Lane* bestRows = best();
    Lane* secondBestRows = secondBest();
    Lane largestUnknown(0.0);
    Lane largestError(0.0);
    for (std::size_t row = 0; row < rows; ++row) {
      // The weights sum to one, so they can act on differences, which lose less to rounding.
      Lane value = last[row];
      Lane error(0.0);
      for (int j = 1; j < order; ++j) {
        const Lane difference = columns[(j - 1) * rows + row] - last[row];
        value += bestWeights[j] * difference;
        error += errorWeights[j] * difference;
      }
      bestRows[row] = value;
      if (row < observedRows) secondBestRows[row] = value - error;
      largestUnknown = larger(largestUnknown, magnitude(value));
      largestError = larger(largestError, magnitude(error));
    }
    return {largestUnknown, largestError};
  }

  const System& system_;
  const Drive& drive_;
  Job& job_;
  std::size_t rows_;
  double tolerance_;
  double unknownTolerance_;
  int highestOrder_;
  double longestStep_;
  LargeBuffer<Lane> storage_;
  const Lane* upcoming_ = nullptr;
  Gradient<Lane> kappa_{};
  typename System::Flow flow_{};
  Observation<Lane> observation_{};
  bool reportsProgress_ = false;
  double steps_ = 0;
};

}  // namespace rheokin
