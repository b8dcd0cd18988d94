#include "rods/factorised_rods.hpp"

namespace rheokin {

void FactorisedRods::setImplicitDrift(const std::optional<Tensor>& drift) {
  if (drift != drift_) recent_.clear();
  drift_ = drift;
}

FactorisedRods::Relaxation FactorisedRods::relaxation(double h, const Flow& flow, const double* u,
                                                      const Job& job) const {
  // The columns of two lengths of step.
  constexpr std::size_t kKept = 12;
  const double present = diffusivity(flow, u);
  if (!drift_) return {h * present, nullptr, job};
  // The tubes change the diffusivity all the time, so it is rounded up to one that may be used again.
  const double rounded = basis().law().hasTubes ? std::exp2(std::ceil(4 * std::log2(present)) / 4) : present;
  std::shared_ptr<const BlockTridiagonalSystem> system;
  for (const auto& factors : recent_) {
    if (factors->diffusivity != rounded) continue;
    if (factors->h == h) return {0, factors, job};
    system = factors->system;
  }
  if (!system) system = std::make_shared<BlockTridiagonalSystem>(basis().assemble(*drift_, rounded, job));
  if (recent_.size() == kKept) recent_.pop_front();
  const auto factors = std::make_shared<Factors>(Factors{h, rounded, system, ShiftedSolver(*system)});
  factors->solver.factorise(1 / h, job);
  recent_.push_back(factors);
  return {0, factors, job};
}

void FactorisedRods::eulerStep(const Relaxation& relaxation, double h, const double* u, const double* term,
                               double* out) const {
  if (!relaxation.factors) return HarmonicRods::eulerStep(relaxation.ofDiffusion, h, u, term, out);
  const Index size = basis().unknowns();
  const Column change =
      relaxation.factors->solver.solve(Eigen::Map<const Column>(term, size), relaxation.job);
  Eigen::Map<Column>(out, size) = Eigen::Map<const Column>(u, size) + change;
}

}  // namespace rheokin
