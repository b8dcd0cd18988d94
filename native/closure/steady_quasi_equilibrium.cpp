#include <Eigen/LU>
#include <utility>

#include "closure/steady_conformation.hpp"
#include "linear/matrix.hpp"
#include "stepping/error_ledger.hpp"

namespace rheokin {
namespace {

// The unknown is the tensor of multipliers, since any value of it is a valid state. In the axes of C, with
// the strain rate D and the spin W, the steady equation reads lambda_ij = D_ij + W_ij (c_j - c_i) / (c_i +
// c_j).
class SteadyMultipliers {
 public:
  using Packed = Eigen::Matrix<double, kComponents, 1>;

  SteadyMultipliers(std::size_t dim, double b, double spacing) : dim_(dim), ball_(dim, b, spacing) {}

  // Newton's method follows the solution from rest as the gradient is turned up.
  [[nodiscard]] Packed follow(const Tensor& kappa, const Job& job) const {
    Packed multipliers = Packed::Zero();
    double reached = 0;
    for (double step = std::min(1.0, 0.2 / kappa.norm()); reached < 1;) {
      job.checkpoint();
      const double share = std::min(1.0, reached + step);
      Packed trial = multipliers;
      const bool isFound = refine(share * kappa, trial);
      step *= isFound ? 1.6 : 0.4;
      if (step < 1e-7 * reached || step < 1e-12)
        throw Failure(Failure::Kind::stalled, "no steady state could be followed to this rate");
      if (!isFound) continue;
      multipliers = trial;
      reached = share;
    }
    return multipliers;
  }

  // Whether its steps shrank quickly, until the stress all but stopped changing.
  bool refine(const Tensor& kappa, Packed& multipliers) const {
    double lastChange = HUGE_VAL;
    for (int iteration = 0; iteration < 12; ++iteration) {
      const Observation<double> before = observe(multipliers);
      takeStep(kappa, multipliers);
      const double change = relativeChange(before, observe(multipliers));
      if (change < 1e-8) return true;
      if (!(change < 0.7 * lastChange)) return false;
      lastChange = change;
    }
    return false;
  }

  void takeStep(const Tensor& kappa, Packed& multipliers) const {
    const Packed residual = residualOf(kappa, multipliers);
    const double shift = 1e-7 * std::min(1.0, kappa.norm()) + 1e-11 * multipliers.norm() + 1e-200;
    Eigen::Matrix<double, kComponents, kComponents> jacobian;
    jacobian.setIdentity();
    for (std::size_t i = 0; i < kComponents; ++i) {
      const auto column = static_cast<Index>(i);
      if (kColumnOf[i] < dim_)
        jacobian.col(column) =
            (residualOf(kappa, multipliers + shift * Packed::Unit(column)) - residual) / shift;
    }
    multipliers -= jacobian.partialPivLu().solve(residual);
  }

  [[nodiscard]] Observation<double> observe(const Packed& multipliers) const {
    PrincipalAxes principal = axesOf(multipliers);
    const TiltedBall::Principal moments = ball_.momentsOf(principal.values).values;
    for (std::size_t i = 0; i < 3; ++i) principal.values[i] *= 2.0 * moments[i];
    Observation<double> observation;
    Eigen::Map<Packed>(observation.data()) = packed(principal.tensorWith(principal.values));
    Eigen::Map<Packed>{&observation[kComponents]} = packed(principal.tensorWith(moments));
    return observation;
  }

 private:
  static double relativeChange(Observation<double> before, const Observation<double>& after) {
    for (std::size_t i = 0; i < kObservables; ++i) before[i] -= after[i];
    if (!std::isfinite(before[0])) return HUGE_VAL;
    return tensorSizes(before)[0] / (tensorSizes(after)[0] + 1e-200);
  }

  static Packed packed(const Symmetric<Vector>& tensor) {
    return Packed::NullaryExpr([&](Index i) { return splitLanes(tensor[i])[0]; });
  }

  static PrincipalAxes axesOf(const Packed& tensor) {
    return principalAxes({tensor(0), tensor(1), tensor(2), tensor(3), tensor(4), tensor(5)});
  }

  [[nodiscard]] Packed residualOf(const Tensor& kappa, const Packed& multipliers) const {
    const PrincipalAxes principal = axesOf(multipliers);
    const TiltedBall::Moments moments = ball_.momentsOf(principal.values);
    const Tensor axes =
        Tensor::NullaryExpr([&](Index i, Index j) { return splitLanes(principal.axes[i][j])[0]; });
    const Tensor rotation = axes * spin(kappa) * axes.transpose();
    Symmetric<Vector> ofSpin;
    Packed strain;
    for (std::size_t k = 0; k < kComponents; ++k) {
      const auto [i, j] = std::pair(kRowOf[k], kColumnOf[k]);
      const Vector contrast =
          (moments.deviations[j] - moments.deviations[i]) / (moments.values[i] + moments.values[j]);
      ofSpin[k] = i != j && j < dim_ ? rotation(static_cast<Index>(i), static_cast<Index>(j)) * contrast
                                     : Vector(0.0);
      strain(static_cast<Index>(k)) = strainRate(kappa)(static_cast<Index>(i), static_cast<Index>(j));
    }
    return multipliers - strain - packed(principal.fromAxes(ofSpin));
  }

  std::size_t dim_;
  TiltedBall ball_;
};

// Newton's method moves the exact steady state to that of a fitted map, which is near it. The error is the
// change in its last step.
void moveToFittedState(const QuasiEquilibriumSystem& system, std::span<const double> gradient,
                       Report& report) {
  using Packed = SteadyMultipliers::Packed;
  Gradient<Vector> kappa;
  std::ranges::copy(gradient, kappa.begin());
  const auto inLanes = [](const Packed& u) { return Symmetric<Vector>{u(0), u(1), u(2), u(3), u(4), u(5)}; };
  const auto rateAt = [&](const Packed& u) -> Packed {
    Symmetric<Vector> rate;
    system.flowTerm(kappa, inLanes(u).data(), rate.data(), nullptr);
    return Packed::NullaryExpr([&](Index i) { return splitLanes(rate[i])[0]; });
  };
  Packed u = Eigen::Map<const Packed>(&report.values[kComponents]);
  u.head(static_cast<Index>(system.dim())).array() -= system.rest();
  for (int iteration = 0; iteration < 10; ++iteration) {
    const double room = (system.b() + 2) * system.rest() - u.head(3).sum();
    const double shift =
        1e-7 * std::min(room, u.norm() + system.rest() * tensorFromRows(gradient).norm()) + 1e-200;
    const Packed rate = rateAt(u);
    Eigen::Matrix<double, kComponents, kComponents> jacobian;
    jacobian.setIdentity();
    for (Index i = 0; i < jacobian.cols(); ++i) {
      if (kColumnOf[i] < system.dim()) jacobian.col(i) = (rateAt(u + shift * Packed::Unit(i)) - rate) / shift;
    }
    u -= jacobian.partialPivLu().solve(rate);
    const Observation<Vector> observation = system.observe(kappa, inLanes(u).data());
    Observation<double> change;
    for (std::size_t i = 0; i < kObservables; ++i) {
      const double value = splitLanes(observation[i])[0];
      change[i] = 2 * (value - std::exchange(report.values[i], value));
    }
    report.error = tensorSizes(change);
  }
}

}  // namespace

// The error is the change in one more step with a coarser quadrature.
void solveSteadyConformation(const QuasiEquilibriumSystem& system, std::span<const double> gradient,
                             Report& report, const Job& job) {
  const Tensor kappa = tensorFromRows(gradient);
  const SteadyMultipliers fine(system.dim(), system.b(), TiltedBall::kFineSpacing);
  const SteadyMultipliers coarse(system.dim(), system.b(), 1.25 * TiltedBall::kFineSpacing);
  SteadyMultipliers::Packed multipliers = fine.follow(kappa, job);
  fine.takeStep(kappa, multipliers);
  const Observation<double> observation = fine.observe(multipliers);
  coarse.takeStep(kappa, multipliers);
  Observation<double> error = coarse.observe(multipliers);
  for (std::size_t i = 0; i < kObservables; ++i) {
    report.values[i] = observation[i];
    error[i] = 2 * (error[i] - observation[i]);
  }
  report.error = tensorSizes(error);
  if (system.isFitted() && !kappa.isZero(0)) moveToFittedState(system, gradient, report);
}

}  // namespace rheokin
