// The nodes across a Couette cell, their differences of fourth order, and where they move to.
//
// The rods are at the nodes, of which the first and the last are on the walls. The velocity is on the walls
// and midway between the nodes, so that no sawtooth escapes the viscosity.
#pragma once

#include "linear/matrix.hpp"

namespace rheokin {

struct CellGrid {
  // The most nodes by which the equations of one reach to another: the last inner face is pushed by five
  // nodes, whose curvatures reach two further.
  static constexpr Index kReach = 6;
  static constexpr Index kLeastNodes = 8;

  explicit CellGrid(const Column& heights);

  [[nodiscard]] Index size() const { return nodes.size(); }
  // The mean over the gap of what is known at the nodes.
  [[nodiscard]] Eigen::RowVectorXd meanWeights() const;
  // Nodes that share out equally a measure of how fast the columns of `profiles` change.
  [[nodiscard]] Column adaptedTo(const Dense& profiles) const;

  Column nodes;
  Column faces;
  Sparse slope;      // nodes × nodes
  Sparse curvature;  // nodes × nodes
  Sparse shear;      // nodes × faces
  Sparse push;       // faces × nodes
  Sparse faceSlope;  // faces × faces
};

// The walls, and the means of neighbours.
Column atFaces(const Column& atNodes);

}  // namespace rheokin
