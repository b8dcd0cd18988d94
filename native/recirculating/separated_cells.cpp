#include "recirculating/separated_cells.hpp"

namespace rheokin {
namespace {

// The terms of circle_steps.hpp. The first takes the transport.
enum CircleTerm { kTransport, kDiffusion, kSpin, kRealStrain, kImaginaryStrain, kCircleTerms };

// Each is minus that term's share of dz/dt, but for the transport's.
Coordinate angularLinks(Index waves) {
  std::vector<Dense> matrices(kCircleTerms, Dense::Zero(2 * waves, 2 * waves));
  const auto put = [&](CircleTerm term, Index wave, Index source, Complex value) {
    if (source < 1 || source > waves) return;
    matrices[term].block<2, 2>(2 * wave - 2, 2 * source - 2) << value.real(), -value.imag(), value.imag(),
        value.real();
  };
  for (Index wave = 1; wave <= waves; ++wave) {
    const auto n = static_cast<double>(wave);
    put(kTransport, wave, wave, 1);
    put(kDiffusion, wave, wave, 4 * n * n);
    put(kSpin, wave, wave, {0, -2 * n});
    put(kRealStrain, wave, wave - 1, -n);
    put(kRealStrain, wave, wave + 1, n);
    put(kImaginaryStrain, wave, wave - 1, {0, -n});
    put(kImaginaryStrain, wave, wave + 1, {0, -n});
  }
  Coordinate links;
  for (int term = 0; term < kCircleTerms; ++term) links.push_back({term, 0, matrices[term].sparseView()});
  return links;
}

}  // namespace

// The unknowns have the root of their cell's area, so that Galerkin's method is that of L2.
Column separatedCells(const std::vector<UpwindCell>& cells, Index waves, const PgdLimits& limits,
                      const Job& job) {
  const Index count = std::ssize(cells);
  Dense factors(count, Index{kCircleTerms});
  Column roots(count);
  std::vector<Eigen::Triplet<double>> fluxes;
  for (Index i = 0; i < count; ++i) {
    const auto& [inflows, area, stay, flow] = cells[i];
    roots(i) = std::sqrt(area);
    factors.row(i) << 1 / stay, flow.diffusivity, flow.spin, flow.strain.real(), flow.strain.imag();
    for (const auto& [source, share] : inflows)
      fluxes.emplace_back(i, source, share / stay * std::sqrt(area / cells[source].area));
  }
  Coordinate ofPlace;
  for (int term = 0; term < kCircleTerms; ++term)
    ofPlace.push_back({0, term, factors.col(term).asDiagonal() * sparseIdentity(count)});
  Sparse inflow(count, count);
  inflow.setFromTriplets(fluxes.begin(), fluxes.end());
  ofPlace[kTransport].matrix -= inflow;
  const ProductSum source = {roots.asDiagonal() * factors.rightCols<2>(), Dense::Identity(2 * waves, 2)};
  const ProductSum state = solveSeparated({{ofPlace, angularLinks(waves)}, source}, limits, job);
  return (state[1] * state[0].transpose() * roots.cwiseInverse().asDiagonal()).reshaped();
}

}  // namespace rheokin
