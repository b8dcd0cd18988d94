// Sibson's (1980) shape functions: the shares of a place's Voronoi cell that it takes from each node's.
#pragma once

#include "linear/matrix.hpp"

namespace rheokin {

// Those that are not 0 at one place.
struct NodeShapes {
  std::vector<Index> nodes;
  Column values;
  Eigen::Matrix2Xd slopes;
};

// The place must be inside the nodes' convex hull, and at no node.
NodeShapes naturalShapes(const Eigen::Matrix2Xd& nodes, const Eigen::Vector2d& place);

}  // namespace rheokin
