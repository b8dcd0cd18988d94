// The Galerkin equations of a confined density, over the whole domain of y and Q. The walls' condition is
// then natural, and mass is conserved:
//
//   mass du/dt = -diffusion u + convection(rate) u.
//
// A dumbbell's height is measured as eta = y / room(Q_y), which makes the domain a product. A state has a row
// for each shape, and a column for each node of eta. It is even in (y, Q_x), so a shape has its own parity
// about the centre too. The mass is the nodes' weights, the diffusion keeps the parities apart, and the
// convection exchanges them within each node.
#pragma once

#include "confined/gap_shapes.hpp"

namespace rheokin {

class GapOperator {
 public:
  GapOperator(const GapShapes& shapes, const GapElements& gap);

  // From the shear rate at the nodes: the weights of the convection, with a row for each node of Q_y.
  [[nodiscard]] Dense shearOf(const Column& rates) const;
  [[nodiscard]] Dense convect(const Dense& shear, const Dense& state) const;
  // That of one node, as a matrix.
  [[nodiscard]] Dense convection(const Column& shear) const;

  // On one element, for a range of the shapes.
  [[nodiscard]] Dense diffusion(const GapElements::Element& element, Index first, Index count) const;

 private:
  const GapShapes& shapes_;
  const GapElements& gap_;
  Dense factors_;
  Sparse shearOfRates_;
  // The diffusion's integrals over Q, by which of the test and the trial function has a slope in eta.
  Dense ofNeither_;
  Dense ofTest_;
  Dense ofTrial_;
  Dense ofBoth_;
};

}  // namespace rheokin
