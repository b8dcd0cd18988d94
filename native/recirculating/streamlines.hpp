// Closed streamlines that cover a mesh: several cross every cell, spread over its width.
//
// A path that follows the velocity never quite closes. These are the contours of the stream function, taken
// as linear on 16 facets of each cell, so they close exactly.
#pragma once

#include "core/job.hpp"
#include "flow/mesh.hpp"
#include "linear/matrix.hpp"

namespace rheokin {

// The part of a streamline in one facet, in the reference coordinates of its cell.
struct StreamLeg {
  std::size_t cell;
  Place from;
  Place to;
};
using Streamline = std::vector<StreamLeg>;

// `psi` has a value at each node. `seeds` are the facets that the lines start from. Those of an earlier call
// are kept, so that the lines change only as much as the flow, and an iteration can converge.
std::vector<Streamline> coveringStreamlines(const Mesh& mesh, const Column& psi,
                                            std::vector<std::size_t>& seeds, const Job& job);

}  // namespace rheokin
