// The spectral methods, with their terms apart.
#include "reduction/discretisations.hpp"
#include "reduction/pod.hpp"
#include "rods/harmonic_rods.hpp"
#include "spectral/fene_system.hpp"

namespace rheokin {
namespace {

using Shell = BlockTridiagonalSystem::Shell;

// `offset` is -1 for the blocks below, and 1 for those above.
Sparse joinedBlocks(const BlockTridiagonalSystem& system, Sparse Shell::*part, int offset) {
  std::vector<Eigen::Triplet<double>> entries;
  for (std::size_t index = 0; index < system.shells.size(); ++index) {
    const Shell& shell = system.shells[index];
    for (Index row = 0; row < (shell.*part).outerSize(); ++row) {
      for (Sparse::InnerIterator entry(shell.*part, row); entry; ++entry)
        entries.emplace_back(shell.first + row, system.shells[index + offset].first + entry.col(),
                             entry.value());
    }
  }
  Sparse whole(system.forcing.size(), system.forcing.size());
  whole.setFromTriplets(entries.begin(), entries.end());
  return whole.pruned();
}

Sparse joinedMatrix(const BlockTridiagonalSystem& system) {
  return joinedBlocks(system, &Shell::below, -1) + joinedBlocks(system, &Shell::diagonal, 0) +
         joinedBlocks(system, &Shell::above, 1);
}

// An operator that is known by its value at any gradient. Only the first `observed` unknowns are read.
template <class Assemble, class Observe>
void separateTerms(AffineOperator& terms, Index observed, const Assemble& assemble, const Observe& observe) {
  const BlockTridiagonalSystem atRest = assemble(Tensor::Zero());
  terms.mass = joinedBlocks(atRest, &Shell::mass, 0);
  for (const Shell& shell : atRest.shells) terms.shells.push_back(shell.first);
  terms.shells.push_back(terms.size());
  const auto outputsUnder = [&](const Tensor& kappa) {
    const auto read = [&](const Column& u) {
      return Column::Map(observe(kappa, u).data(), kObservables).eval();
    };
    Dense outputs = Dense::Zero(kObservables, 1 + terms.size());
    outputs.col(0) = read(Column::Zero(terms.size()));
    for (Index i = 0; i < observed; ++i)
      outputs.col(1 + i) = read(Column::Unit(terms.size(), i)) - outputs.col(0);
    return outputs;
  };
  terms.matrices = {joinedMatrix(atRest)};
  terms.forcings = {atRest.forcing};
  terms.outputs = {outputsUnder(Tensor::Zero())};
  for (const Tensor& mode : terms.law.modes()) {
    const BlockTridiagonalSystem inFlow = assemble(mode);
    terms.matrices.emplace_back(Sparse(joinedMatrix(inFlow) - terms.matrices[0]).pruned());
    terms.forcings.push_back(inFlow.forcing);
    terms.outputs.emplace_back(outputsUnder(mode) - terms.outputs[0]);
  }
}

}  // namespace

AffineLaw affineLawOf(const Settings& settings, const Frame& frame, const AffineLaw::Constants& constants) {
  std::vector<Tensor> modes =
      modesSpanning(settings.numbers("gradients"), frame, static_cast<int>(settings.count("dim", 1, 3)));
  for (Tensor& mode : modes) mode = frame.toLaboratory(mode);
  // Gradients of one kind, such as the rates of a shear, need only one term.
  const std::span<const double> entries = settings.numbers("gradients");
  const auto all = Dense::Map(entries.data(), kGradientSize, std::ssize(entries) / Index{kGradientSize});
  const Dense kinds = principalComponents(all, 1e-14 * all.norm()).modes;
  if (kinds.cols() == 1) modes = {tensorFromRows({kinds.data(), kGradientSize})};
  return {modes, constants};
}

AffineLaw::Constants constantsOf(const RodLaw& law) {
  require(!law.hasMeanField(), "a mean field makes the equation nonlinear");
  return {law.restDiffusivity, law.interaction, law.viscous};
}

Gradient<double> entriesOf(const Tensor& kappa) {
  Gradient<double> entries;
  Tensor::Map(entries.data()) = kappa.transpose();
  return entries;
}

AffineOperator spectralFeneOperator(const Settings& settings, const Job& job) {
  const auto system = std::make_shared<FeneSystem<double>>(settings);
  system->prepare(job);
  const FeneBasis& basis = system->basis();
  AffineOperator terms;
  terms.law = affineLawOf(settings, basis.frame, {});
  separateTerms(
      terms, static_cast<Index>(system->observedRows()),
      [&](const Tensor& kappa) { return system->fene().assemble(basis.frame.toFrame(kappa), job); },
      [&](const Tensor& /*kappa*/, const Column& u) { return system->observe(u.data()); });
  terms.start.setZero(terms.size());
  terms.conserved = Column::Unit(terms.size(), 0);
  for (int shell = 0; shell < basis.harmonics.shells(); ++shell) {
    for (const int order : basis.harmonics.orders(shell))
      terms.harmonics.insert(terms.harmonics.end(), basis.radialCount(shell), {2 * shell, order});
  }
  terms.density = [system](const Column& u, const Settings& grid, const Job& own) {
    return system->densityOf(u, grid, own);
  };
  return terms;
}

AffineOperator harmonicRodOperator(const Settings& settings, const Job& job) {
  const auto system = std::make_shared<HarmonicRods<double>>(settings);
  system->prepare(job);
  const RodBasis& basis = system->basis();
  AffineOperator terms;
  terms.law = affineLawOf(settings, basis.frame(), constantsOf(basis.law()));
  const auto assemble = [&](const Tensor& kappa) {
    const Tensor drift = spin(kappa) + basis.law().shape * strainRate(kappa);
    return basis.assemble(basis.frame().toFrame(drift), 1, job);
  };
  const auto observe = [&](const Tensor& kappa, const Column& u) {
    return system->observe(system->flow(entriesOf(kappa)), u.data());
  };
  separateTerms(terms, static_cast<Index>(system->observedRows()), assemble, observe);
  terms.start = Column::Map(basis.start(job).data(), terms.size());
  terms.conserved.resize(terms.size(), 0);
  for (int shell = 1; shell < basis.shells(); ++shell) {
    for (const int order : basis.harmonics().orders(shell)) terms.harmonics.push_back({2 * shell, order});
  }
  terms.density = [system](const Column& u, const Settings& grid, const Job& own) {
    return system->basis().density(u.data(), grid, own);
  };
  return terms;
}

}  // namespace rheokin
