// The model problems on which the papers try their reducers. They have exact solutions, and no rheology.
#pragma once

#include <vector>

#include "core/job.hpp"
#include "core/settings.hpp"

namespace rheokin {

// Poisson's or the heat equation on (-reach, reach)^N with zero walls, by PGD with linear elements (Ammar,
// Mokdad, Chinesta and Keunings, 2007). Settings: dimensions; cells, along each; reach; sources, as products
// × the inner nodes, which serves every axis; time, or 0 for Poisson's; steps; threshold; and node, the place
// on the diagonal that is read. Returns the number of products, and the final value there.
std::vector<double> solveOnHypercube(const Settings& settings, const Job& job);

// The incremental Karhunen-Loève decomposition of a known field, whose amplitudes are fitted on a subdomain
// alone (Ryckelynck, Chinesta, Cueto and Ammar, 2006). Settings: field, as times × places; weights and
// subdomainWeights, of the places; and tolerance. Returns for each time its relative residual, its first
// amplitude, and the modes after any adaptation; then the residual over all the times; and then the modes.
std::vector<double> decomposeKnownField(const Settings& settings, const Job& job);

// Heat and a reactant in a rectangle that a planar extension stretches (the same paper, sections 3.4
// and 3.5). Settings: columns and rows of nodes; elements, which is bilinear or natural; steps; time;
// reaction, the factor of T C; isNewton, or else the reaction's rate is that of the step before; basis, which
// is whole, snapshots or adaptive; threshold; remeshAt, a step or 0; and transfersBasis. Returns T and C in
// the centre and then on the edge, the modes, the passes of enrichment, the residual, and the most Newton
// iterations.
std::vector<double> solveOnStretchingDomain(const Settings& settings, const Job& job);

}  // namespace rheokin
