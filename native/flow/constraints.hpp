// What the boundary conditions leave free of the velocity and the pressure.
#pragma once

#include "flow/mesh.hpp"
#include "linear/matrix.hpp"

namespace rheokin {

// The unknowns of a flow are u and v at each node, followed by each of `cornerUnknowns` at each node.
// This is unknowns × free directions. Walls and inflows fix the velocity, a line of symmetry its normal part,
// and an outflow its tangential part. Periodic images share their original's freedom.
Sparse freeDirections(const Mesh& mesh, std::size_t cornerUnknowns);

// Whether a node is on a wall.
std::vector<bool> wallNodes(const Mesh& mesh);

}  // namespace rheokin
