// The iterated predictor-corrector for bead-spring chains (Somasi et al., 2002, equations 33-40).
//
// The new force has the weight theta: 1/2 for the trapezoid, of weak order 2, or 1 for backward Euler. With
// the pull P = h F and h = theta dt/2, the corrector of link i is
//
//   Q_i + P_i = R_i = known_i + (P_{i-1} + P_{i+1}) / 2 + (dt/2) kappa Q_i.
//
// Any R gives a Q within the spring's limit, so R is what the sweeps and Newton's method iterate on.
#pragma once

#include <optional>

#include "chain/block_chain.hpp"
#include "chain/root_table.hpp"

namespace rheokin {

// Settings: those of Iteration, and
//   scheme   predictor-corrector or backward-euler
//   solver   one of Solver's values. `auto` sweeps in two colours, and then turns to Newton's method.
//   root     arithmetic or table
struct ImplicitOptions {
  enum class Solver { automatic, twoColour, gaussSeidel, jacobi, sor, newton, newtonIterative };

  explicit ImplicitOptions(const Settings& settings)
      : theta(settings.choice("scheme", {"predictor-corrector", "backward-euler"}) == 0 ? 0.5 : 1),
        solver(static_cast<Solver>(settings.choice("solver", {"auto", "two-colour", "gauss-seidel", "jacobi",
                                                              "sor", "newton", "newton-iterative"}))),
        usesTable(settings.choice("root", {"arithmetic", "table"}) == 1),
        iteration(settings) {}

  double theta;
  Solver solver;
  bool usesTable;
  Iteration iteration;
};

template <std::size_t Dim>
class ImplicitStepper : public ChainStepper<Dim> {
 public:
  ImplicitStepper(const Spring& spring, const ImplicitOptions& options, std::size_t links, double dt)
      : spring_(spring),
        options_(options),
        links_(links),
        dt_(dt),
        h_(options.theta * dt / 2),
        known_(links),
        pulls_(links + 2, zeros<Dim>()) {
    if (options.usesTable && spring.isBounded()) table_.emplace(spring, h_);
  }

  Wide run(Chain<Dim> chain, const double* kappa, const ChainSteps<Dim>& batch) override {
    chain_ = chain;
    kappa_ = kappa;
    hasFlow_ = std::any_of(kappa, kappa + kGradientSize, [](double entry) { return entry != 0; });
    // Within the batch each pull is R - Q, which near full extension is more accurate than the force law.
    for (std::size_t i = 0; i < links_; ++i)
      pulls_[i + 1] = scaled(h_ * spring_.stiffness(squaredLength(chain[i])), chain[i]);
    for (std::size_t step = 0; step < batch.steps; ++step) {
      const Connector<Dim>* noise = &batch.noise[step * links_];
      if (hasFlow_) {
        predict<true>(noise, batch.gain[step] * dt_);
      } else {
        predict<false>(noise, 0);
      }
      halfStrain_ = batch.gain[step + 1] * dt_ / 2;
      if (!correct() && !hasOverflowed()) options_.iteration.stall("the springs", dt_);
    }
    if (spring_.isBounded()) {
      for (Connector<Dim>& q : chain) keepInside(q, spring_.b());
    }
    return 0.0;
  }

 private:
  using Solver = ImplicitOptions::Solver;

  // By then Newton's method, which costs four sweeps a round, is the cheaper way on.
  static constexpr std::size_t kSweepsBeforeNewton = 12;
  static constexpr double kOverRelaxation = 1.2;

  // Sums of squares over the links.
  struct Progress {
    Wide residual2 = 0.0;
    Wide size2 = 0.0;
  };

  // Replaces Q by Euler's prediction, and notes the part of R that the old state gives.
  template <bool HasFlow>
  [[gnu::noinline]] void predict(const Connector<Dim>* noise, double strain) {
    const double oldWeight = 1 / options_.theta - 1;
    // A vector's store may alias anything, so the members' addresses would be loaded again after each.
    const Chain<Dim> chain = chain_;
    Connector<Dim>* const known = known_.data();
    const Connector<Dim>* const pulls = pulls_.data();
    for (std::size_t i = 0; i < chain.size(); ++i) {
      Connector<Dim> halfFlow;
      for (std::size_t c = 0; HasFlow && c < Dim; ++c)
        halfFlow[c] = strain / 2 * convect<Dim>(kappa_, chain[i], c);
#pragma GCC unroll 3
      for (std::size_t c = 0; c < Dim; ++c) {
        const Wide elastic = pulls[i + 1][c] - 0.5 * (pulls[i][c] + pulls[i + 2][c]);
        const Wide carried = HasFlow ? chain[i][c] + halfFlow[c] : chain[i][c];
        const Wide given = carried - oldWeight * elastic + noise[i][c];
        known[i][c] = given;
        // Only the flow term of the corrector reads the prediction.
        if constexpr (HasFlow) chain[i][c] = given + halfFlow[c] - elastic;
      }
    }
  }

  // That is no fault of the iteration, and shows in what is observed.
  [[nodiscard]] bool hasOverflowed() const {
    const auto isModerate = [](const Connector<Dim>& known) { return isAtMost(squaredLength(known), 1e290); };
    return !spring_.isBounded() && !std::ranges::all_of(known_, isModerate);
  }

  bool correct() {
    const std::size_t most = options_.iteration.most;
    switch (options_.solver) {
      case Solver::automatic:
        return sweepUpTo(std::min(most, kSweepsBeforeNewton)) || solveByNewton();
      case Solver::newton:
      case Solver::newtonIterative:
        return solveByNewton();
      default:
        return sweepUpTo(most);
    }
  }

  // `pulls` has a zero before the first link and after the last.
  RHEOKIN_INLINE Connector<Dim> rightSide(std::size_t i, const Connector<Dim>* pulls) const {
    Connector<Dim> right;
#pragma GCC unroll 3
    for (std::size_t c = 0; c < Dim; ++c) right[c] = known_[i][c] + 0.5 * (pulls[i][c] + pulls[i + 2][c]);
    if (hasFlow_) {
#pragma GCC unroll 3
      for (std::size_t c = 0; c < Dim; ++c) right[c] += halfStrain_ * convect<Dim>(kappa_, chain_[i], c);
    }
    return right;
  }

  [[nodiscard]] Wide contraction(const Wide& right2) const {
    return table_ ? table_->contraction(right2) : spring_.contraction(right2, h_);
  }

  bool sweepUpTo(std::size_t sweeps) {
    for (std::size_t sweep = 0; sweep < sweeps; ++sweep) {
      Progress progress;
      if (options_.solver == Solver::jacobi) {
        earlierPulls_ = pulls_;
        relax(0, 1, earlierPulls_.data(), 1, progress);
      } else if (options_.solver == Solver::gaussSeidel || options_.solver == Solver::sor) {
        relax(0, 1, pulls_.data(), 1, progress);
      } else {
        // The second colour sees the changes of the first, which so leave no residual.
        relax(0, 2, pulls_.data(), 0, progress);
        relax(1, 2, pulls_.data(), 1, progress);
      }
      if (options_.iteration.isMet(progress.residual2, progress.size2)) return true;
    }
    return false;
  }

  // Solves the corrector of every `stride`th link for its own Q and P. The changes bound the residuals left.
  void relax(std::size_t first, std::size_t stride, const Connector<Dim>* neighbours, double pullWeight,
             Progress& progress) {
    double flowWeight = 0;
    for (std::size_t i = 0; i < kGradientSize; ++i)
      flowWeight += halfStrain_ * halfStrain_ * kappa_[i] * kappa_[i];
    const double factor = options_.solver == Solver::sor ? kOverRelaxation : 1;
    const Chain<Dim> chain = chain_;
    Connector<Dim>* const pulls = pulls_.data();
    for (std::size_t i = first; i < chain.size(); i += stride) {
      const Connector<Dim> right = rightSide(i, neighbours);
      const Wide right2 = squaredLength(right);
      const Wide k = contraction(right2);
      if (hasFlow_) {
        Connector<Dim> move;
        for (std::size_t c = 0; c < Dim; ++c) move[c] = k * right[c] - chain[i][c];
        progress.residual2 += flowWeight * squaredLength(move);
      }
      Wide pullChange2 = 0.0;
#pragma GCC unroll 3
      for (std::size_t c = 0; c < Dim; ++c) {
        const Wide q = k * right[c];
        const Wide pull = pulls[i + 1][c];
        const Wide pullChange = right[c] - q - pull;
        chain[i][c] = q;
        pulls[i + 1][c] = pull + factor * pullChange;
        pullChange2 += pullChange * pullChange;
      }
      progress.residual2 += pullWeight * pullChange2;
      progress.size2 += 1.0 + right2;
    }
  }

  bool solveByNewton() {
    if (!equations_) equations_.emplace(links_);
    trials_.resize(links_);
    for (std::size_t i = 0; i < links_; ++i) trials_[i] = rightSide(i, pulls_.data());
    for (std::size_t round = 0;; ++round) {
      for (std::size_t i = 0; i < links_; ++i) linearise(i);
      Progress progress;
      for (std::size_t i = 0; i < links_; ++i) {
        Connector<Dim>& residual = equations_->right[i];
        residual = rightSide(i, pulls_.data());
        for (std::size_t c = 0; c < Dim; ++c) residual[c] -= trials_[i][c];
        progress.residual2 += squaredLength(residual);
        progress.size2 += 1.0 + squaredLength(trials_[i]);
      }
      if (options_.iteration.isMet(progress.residual2, progress.size2)) return true;
      if (round == options_.iteration.most) return false;

      if (options_.solver == Solver::newtonIterative) {
        equations_->solveBySweeps(options_.iteration.most);
      } else {
        equations_->solveDirectly();
      }
      for (std::size_t i = 0; i < links_; ++i) {
        for (std::size_t c = 0; c < Dim; ++c) trials_[i][c] += equations_->solution[i][c];
      }
    }
  }

  // Sets Q and P from the trial R, and the blocks from J = dQ/dR: k across R, and 1 / (1 + h slope) along it.
  void linearise(std::size_t i) {
    const Connector<Dim>& right = trials_[i];
    const Wide right2 = squaredLength(right);
    const Wide across = contraction(right2);
    const Wide along = 1.0 / (1.0 + h_ * spring_.slope(across * across * right2));
    const Wide excess = (along - across) / (right2 + 1e-300);
    chain_[i] = scaled(across, right);
    pulls_[i + 1] = scaled(1.0 - across, right);
    for (std::size_t column = 0; column < Dim; ++column) {
      Connector<Dim> response = scaled(excess * right[column], right);
      response[column] += across;
      for (std::size_t row = 0; row < Dim; ++row) {
        const double identity = row == column ? 1 : 0;
        equations_->diagonal[i][row][column] = identity - halfStrain_ * convect<Dim>(kappa_, response, row);
        equations_->coupling[i][row][column] = 0.5 * (identity - response[row]);
      }
    }
  }

  const Spring& spring_;
  const ImplicitOptions& options_;
  std::size_t links_;
  double dt_;
  double h_;
  std::optional<RootTable> table_;

  // Of the step in progress.
  Chain<Dim> chain_;
  const double* kappa_ = nullptr;
  bool hasFlow_ = false;
  double halfStrain_ = 0;
  AlignedVector<Connector<Dim>> known_;
  AlignedVector<Connector<Dim>> pulls_;
  AlignedVector<Connector<Dim>> earlierPulls_;
  AlignedVector<Connector<Dim>> trials_;
  std::optional<BlockChain<Dim>> equations_;
};

}  // namespace rheokin
