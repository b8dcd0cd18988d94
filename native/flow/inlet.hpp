// A developed inflow: the flow of the same fluid, at the same rate, in an endless channel as wide as the
// inlet.
//
// With w the speed into the mesh and s the distance along the inlet, the balance of balance.hpp reads
//
//   Re dw/dt = push + d/ds (beta w' + alpha (w - w_old)' + G stress_ns),
//
// where the push keeps the flow rate. The stress is that of the material points on the inlet, which stay in
// place. An end that touches a wall moves with it, and any other is free of shear.
#pragma once

#include "flow/balance.hpp"
#include "linear/sparse_solver.hpp"

namespace rheokin {

class Inlet {
 public:
  Inlet(const Mesh& mesh, const Boundary& boundary, const Fluid& fluid);

  // Sets the velocity at its nodes.
  void solve(NodeVectors& velocity, const Balance& balance, const Job& job);
  // Writes the gradient of the velocity, times `scale`, at its material points.
  void writeGradients(const NodeVectors& velocity, double scale, std::span<double> kappa) const;

 private:
  struct Point {
    std::size_t index;  // in the material
    double length;      // its share of the inlet
    std::array<std::int32_t, 3> nodes;
    Eigen::Vector3d shapes;
    Eigen::Vector3d slopes;
  };

  [[nodiscard]] Eigen::Vector3d speeds(const NodeVectors& vectors, const Point& point) const;

  const Fluid& fluid_;
  Place inward_;
  Place along_;
  double flowRate_ = 0;
  std::vector<Point> points_;
  std::map<std::int32_t, int> unknownOfNode_;
  SparseSolver solver_;
};

}  // namespace rheokin
