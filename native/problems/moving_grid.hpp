// Nodes in columns and rows that a flow has carried, and the matrices of either kind of element on them.
#pragma once

#include "problems/natural_neighbours.hpp"

namespace rheokin {

// The nodes run fastest along y.
class MovingGrid {
 public:
  MovingGrid(Column xs, Column ys, bool isNatural);

  struct Matrices {
    Sparse mass;
    Sparse stiffness;
  };
  [[nodiscard]] Matrices matrices() const;
  [[nodiscard]] const Eigen::Matrix2Xd& nodes() const { return nodes_; }
  // A row for each place, which takes the values at the nodes to that there.
  [[nodiscard]] Sparse interpolationAt(const Eigen::Matrix2Xd& places) const;

 private:
  [[nodiscard]] NodeShapes shapesAt(const Eigen::Vector2d& place) const;

  Column xs_;
  Column ys_;
  bool isNatural_;
  Eigen::Matrix2Xd nodes_;
};

}  // namespace rheokin
