#include "spectral/fene_system.hpp"

#include "linear/dense_inverse.hpp"
#include "spectral/shell_kernels.hpp"
#include "stepping/error_ledger.hpp"

namespace rheokin {

template <class Lane>
FeneSystem<Lane>::FeneSystem(const Settings& settings)
    : basis_(settings),
      b_(settings.number("b", 1e-3, 1e12)),
      weightExponent_(settings.number("weightExponent", 1e-3, 100)),
      modes_(modesSpanning(settings.numbers("gradients"), basis_.frame, basis_.dim)) {
  const double relaxationEntries = std::pow(basis_.degree / 2.0, basis_.dim == 1 ? 2 : 3) / 3;
  require(rows() < 1U << 30U && 32 * relaxationEntries * sizeof(double) < 4 * kMostBytes,
          "the operator must fit in memory");
  for (const Tensor& mode : modes_) {
    const Tensor projection = basis_.frame.toLaboratory(mode).transpose() / mode.squaredNorm();
    std::copy_n(projection.data(), kGradientSize, projections_.emplace_back().begin());
  }
}

template <class Lane>
void FeneSystem<Lane>::prepare(const Job& job) {
  operator_ = std::make_unique<FeneOperator>(basis_, b_, weightExponent_, job);
}

template <class Lane>
void FeneSystem<Lane>::checkGradients(std::span<const double> kappa) const {
  requireSpanned(kappa, modes_, projections_);
}

template <class Lane>
typename FeneSystem<Lane>::Shell FeneSystem<Lane>::buildShell(int index) const {
  const Harmonics& harmonics = basis_.harmonics;
  Shell shell = {
      basis_.firstUnknown[index], harmonics.size(index), basis_.radialCount(index), {}, {}, {}, {}};
  std::array<std::vector<Sparse>, kTermsPerHarmonic> angular;
  std::array<int, kTermsPerHarmonic> sourceShells = {index - 1, index, index + 1, index};
  for (std::size_t term = 0; term < kTermsPerHarmonic; ++term) {
    const bool isSpin = term == kTermsPerHarmonic - 1;
    const int source = sourceShells[term];
    Bidiagonal& band = shell.radial[term];
    band.diagonal.resize(shell.radialCount + kOverrun);
    band.lower.resize(shell.radialCount + kOverrun);
    if (source < 0 || source >= harmonics.shells()) continue;

    // Total degree is kept or lowered by two, so radial index n meets n + shift and n + shift - 1.
    const Sparse& radial = isSpin ? fene().radial(index).mass : fene().radial(index).strain[term];
    const Index shift = index - source;
    if (!isBidiagonal()) shell.whole[term] = radial;
    for (Index n = 0; (isSpin || isBidiagonal()) && n < shell.radialCount; ++n) {
      if (n + shift >= 0) band.diagonal[n] = radial.coeff(n, n + shift);
      if (n + shift >= 1) band.lower[n] = radial.coeff(n, n + shift - 1);
    }
    for (const Tensor& mode : modes_) {
      angular[term].push_back(isSpin ? harmonics.rotation(mode, index)
                                     : harmonics.quadratic(strainRate(mode), index, source));
    }
  }

  for (Index harmonic = 0; harmonic < shell.harmonics; ++harmonic) {
    for (std::size_t term = 0; term < kTermsPerHarmonic; ++term) {
      for (std::size_t mode = 0; mode < angular[term].size(); ++mode) {
        for (Sparse::InnerIterator entry(angular[term][mode], harmonic); entry; ++entry) {
          const int source = sourceShells[term];
          const Index first = basis_.firstUnknown[source] + entry.col() * basis_.radialCount(source);
          shell.couplings.push_back(
              {entry.value(), static_cast<std::int32_t>(first), static_cast<std::int32_t>(mode)});
        }
      }
      shell.termEnds.push_back(static_cast<std::int32_t>(shell.couplings.size()));
    }
  }
  return shell;
}

template <class Lane>
void FeneSystem<Lane>::buildStencils() const {
  for (int index = 0; index < basis_.harmonics.shells(); ++index) shells_.push_back(buildShell(index));
}

template <class Lane>
typename FeneSystem<Lane>::Flow FeneSystem<Lane>::flow(const Gradient<Lane>& kappa) const {
  std::call_once(hasStencils_, [this] { buildStencils(); });
  Flow components;
  components.fill(Lane(0.0));
  for (std::size_t mode = 0; mode < modes_.size(); ++mode) {
    for (std::size_t i = 0; i < kGradientSize; ++i) components[mode] += projections_[mode][i] * kappa[i];
  }
  return components;
}

template <class Lane>
void FeneSystem<Lane>::flowTerm(const Flow& flow, const Lane* u, Lane* out, const Lane* upcoming) const {
  if (!isBidiagonal()) {
    AlignedVector<Lane> coefficients(u, u + rows());
    for (Index n = 0; n < fene().rest().size(); ++n) coefficients[n] += fene().rest()(n);
    for (const Shell& shell : shells_) applyWholeFlow(shell, flow.data(), coefficients.data(), out);
    return;
  }
  if constexpr (std::is_same_v<Lane, double>) {
    const auto size = static_cast<Index>(rows());
    Column padded(size + 2 * kOverrun);
    padded << Column::Zero(kOverrun), Eigen::Map<const Column>(u, size), Column::Zero(kOverrun);
    Column result(size + kOverrun);
    for (const Shell& shell : shells_) applyFlowToPoint(shell, flow.data(), &padded(kOverrun), result.data());
    std::copy_n(result.data(), size, out);
  } else {
    for (const Shell& shell : shells_) {
      withRadialCount<Lane>(shell.radialCount,
                            [&](auto count) { applyFlow(shell, count, flow.data(), u, out, upcoming); });
    }
  }
  addRestForcing(flow, out);
}

// The flow also acts on the state at rest. That lies in shell 0, which only shells 0 and 1 are coupled to.
template <class Lane>
void FeneSystem<Lane>::addRestForcing(const Flow& flow, Lane* out) const {
  const Column& rest = fene().rest();
  for (Index index = 0; index < std::min<Index>(2, basis_.harmonics.shells()); ++index) {
    const Shell& shell = shells_[index];
    const std::size_t term = 1 - index;
    const Bidiagonal& band = shell.radial[term];
    for (Index harmonic = 0; harmonic < shell.harmonics; ++harmonic) {
      const std::size_t position = harmonic * kTermsPerHarmonic + term;
      Lane strength(0.0);
      for (std::int32_t i = position == 0 ? 0 : shell.termEnds[position - 1]; i < shell.termEnds[position];
           ++i) {
        strength += shell.couplings[i].weight * flow[shell.couplings[i].mode];
      }
      Lane* rows = out + shell.first + harmonic * shell.radialCount;
      for (Index n = 0; n < shell.radialCount; ++n) {
        const double below = n + index > 0 ? band.lower[n] * rest(n + index - 1) : 0;
        rows[n] += (band.diagonal[n] * rest(n + index) + below) * strength;
      }
    }
  }
}

template <class Lane>
typename FeneSystem<Lane>::Relaxation FeneSystem<Lane>::relaxation(double h, const Job& job) const {
  {
    const std::lock_guard lock(relaxationsMutex_);
    if (const auto found = relaxations_.find(h); found != relaxations_.end()) return found->second;
  }
  // Computed outside the lock, since a checkpoint may wait for a core.
  auto inverses = std::make_shared<std::vector<Dense>>();
  std::size_t bytes = 0;
  for (int shell = 0; shell < basis_.harmonics.shells(); ++shell) {
    Dense& inverse = inverses->emplace_back(-h * fene().radial(shell).relaxation);
    inverse += fene().radial(shell).mass;
    invert(inverse, job);
    bytes += inverse.size() * sizeof(double) + 64;
  }
  constexpr std::size_t kCacheBytes = 32U << 20U;
  const std::lock_guard lock(relaxationsMutex_);
  if (relaxations_.size() >= std::max<std::size_t>(12, kCacheBytes / bytes)) relaxations_.clear();
  return relaxations_.emplace(h, std::move(inverses)).first->second;
}

template <class Lane>
void FeneSystem<Lane>::eulerStep(const Relaxation& inverses, double weight, const Lane* u, const Lane* term,
                                 Lane* out) const {
  for (std::size_t index = 0; index < shells_.size(); ++index) {
    const Shell& shell = shells_[index];
    withRadialCount<Lane>(shell.radialCount, [&](auto count) {
      relax(shell, count, (*inverses)[index], weight, u + shell.first, term + shell.first, out + shell.first);
    });
  }
}

template <class Lane>
Observation<Lane> FeneSystem<Lane>::observe(const Lane* u) const {
  Observation<Lane> observation = fene().observeDeviation(u);
  for (std::size_t i = 0; i < kObservables; ++i) observation[i] += Lane(fene().observationAtRest()[i]);
  return observation;
}

// The conformation is positive with a trace below b, and so is the stress plus the identity. The margins
// let through a solution that is merely inaccurate, which a comparison with a higher degree will measure.
template <class Lane>
bool FeneSystem<Lane>::isPhysical(const Observation<Lane>& observation) const {
  constexpr double kMargin = 0.05;
  const Lane* stress = observation.data();
  const Lane* conformation = stress + kComponents;
  const Lane trace = conformation[0] + conformation[1] + conformation[2];
  const Lane stressAllowance = 1.0 + kMargin * tensorSizes(observation)[0];
  double violation = largestLane<Lane>(trace - (1 + kMargin) * b_);
  for (int i = 0; i < basis_.dim; ++i) {
    violation = std::max(violation, largestLane<Lane>(-conformation[i] - kMargin * trace));
    violation = std::max(violation, largestLane<Lane>(-stress[i] - stressAllowance));
  }
  return violation < 0;
}

template class FeneSystem<double>;
template class FeneSystem<PointLanes>;

}  // namespace rheokin
