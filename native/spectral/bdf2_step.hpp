// The second-order backward difference, with the flow term extrapolated (Feng, Shen and Yu, equation 15).
//
// A point keeps its last change and its last gradient after its unknowns, so that transport carries them too.
#pragma once

#include "spectral/fene_system.hpp"

namespace rheokin {

template <class Lane>
class Bdf2Step {
 public:
  using System = FeneSystem<Lane>;

  explicit Bdf2Step(const FeneSystem<Lane>& system) : system_(system), unknowns_(system.rows()) {}

  [[nodiscard]] std::size_t rows() const { return 2 * unknowns_ + FeneSystem<Lane>::kMostModes; }
  [[nodiscard]] std::size_t workRows() const { return 2 * unknowns_; }

  // The explicit term is stable below about this strain over the highest power of r.
  [[nodiscard]] double longestStep(std::span<const double> gradients) const {
    const double fastestRate =
        Eigen::Map<const Column>(gradients.data(), std::ssize(gradients)).lpNorm<Eigen::Infinity>();
    return 0.2 / (fastestRate * 2 * static_cast<double>(system_.basis().radialCount(0)));
  }

  // The very first step is Euler's, and so is one that is far longer than the last.
  void setUp(double dt, const Job& job) {
    constexpr double kMostGrowth = 4;
    const double growth = dt / std::exchange(lastStep_, dt);
    first_ = formulaFor(dt, growth > kMostGrowth ? 0 : growth, job);
    later_ = formulaFor(dt, 1, job);
  }

  void keepState(Archive& archive, const Job& /*job*/) { archive.keep(lastStep_); }

  // A drive gives the gradient of the middle of a step, and the formula needs that of its end. Extrapolating
  // it also gives the right strain across a jump.
  void take(Lane* u, const Gradient<Lane>& kappa, bool isFirst, Lane* work) const {
    const auto& [growth, h, relaxation] = isFirst ? first_ : later_;
    Lane* change = u + unknowns_;
    Lane* lastFlow = change + unknowns_;
    auto flow = system_.flow(kappa);
    for (std::size_t mode = 0; mode < flow.size(); ++mode) {
      const Lane middle = flow[mode];
      flow[mode] += growth / (1 + growth) * (middle - std::exchange(lastFlow[mode], middle));
    }
    Lane* next = work;
    Lane* term = work + unknowns_;
    for (std::size_t i = 0; i < unknowns_; ++i) next[i] = u[i] + growth * change[i];
    system_.flowTerm(flow, next, term, nullptr);
    const double carried = growth * growth / (1 + 2 * growth);
    for (std::size_t i = 0; i < unknowns_; ++i) next[i] = u[i] + carried * change[i];
    system_.eulerStep(relaxation, h, next, term, next);
    for (std::size_t i = 0; i < unknowns_; ++i) change[i] = next[i] - std::exchange(u[i], next[i]);
  }

 private:
  // For a step that is `growth` times the last, the formula is an Euler step of length h.
  struct Formula {
    double growth = 0;
    double h = 0;
    typename FeneSystem<Lane>::Relaxation relaxation;
  };

  [[nodiscard]] Formula formulaFor(double dt, double growth, const Job& job) const {
    const double h = dt * (1 + growth) / (1 + 2 * growth);
    return {growth, h, system_.relaxation(h, job)};
  }

  const FeneSystem<Lane>& system_;
  std::size_t unknowns_;
  double lastStep_ = HUGE_VAL;
  Formula first_;
  Formula later_;
};

}  // namespace rheokin
