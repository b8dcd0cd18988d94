#include "recirculating/steady_fibres.hpp"

namespace rheokin {

SteadyFibres::SteadyFibres(const Settings& settings)
    : SelfCarriedField(settings), law_(settings), waves_(settings.count("degree", 4, 1024) / 2) {
  require(law_.dim == 2 && !law_.hasMeanField(),
          "a steady transport needs rods on the circle with no mean field");
}

void SteadyFibres::prepare(Job& job) {
  streamFunction_ = std::make_unique<StreamFunction>(mesh(), batches(), job);
  solvedVelocity_.setZero(2, mesh().nodeCount());
  states_.resize(points());
}

void SteadyFibres::integrate(const Drive& drive, Report& report, Job& job) {
  changeGradient(drive.kappa);
  observeState(report, job);
}

// Where the fibres do not act on the flow, one solve serves every iteration.
void SteadyFibres::follow(const NodeVectors& velocity, double /*dt*/, const Job& job) {
  if ((velocity - solvedVelocity_).norm() <= 1e-10 * velocity.norm()) return;
  solvedVelocity_ = velocity;
  const Eigen::Map<const Column> kappa(presentGradients().data(), std::ssize(presentGradients()));
  slowestTime_ = 1 / (kappa.lpNorm<Eigen::Infinity>() + 1e-30);
  solve(velocity, streamFunction_->of(velocity, job), states_, job);
}

Gradient<double> SteadyFibres::gradientIn(std::size_t cell, const Weights& weights) const {
  Gradient<double> kappa{};
  for (std::size_t point = 0; point < kCellPoints; ++point) {
    const double* own = &presentGradients()[(cell * kCellPoints + point) * kGradientSize];
    for (const std::size_t i : {0, 1, 3, 4}) kappa[i] += weights[point] * own[i];
  }
  return kappa;
}

void SteadyFibres::observeState(Report& report, const Job& /*job*/) {
  for (std::size_t point = 0; point < points(); ++point) {
    const auto observation =
        observePlanar(law_, planarMomentsOf(states_[point]), &presentGradients()[point * kGradientSize]);
    for (std::size_t i = 0; i < kObservables; ++i) report.values[slot(0, 0, point, i)] = observation[i];
  }
}

}  // namespace rheokin
