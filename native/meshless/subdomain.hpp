// One slice of a channel, from the axis to the wall, with a network for its stream function.
//
// The balance div(2 D + S) = grad p says that the rate of strain D is as near to -S / 2 as the walls allow,
// in the sense of least squares over the material's points. No stress is then differentiated, and no pressure
// is needed. The conditions on the boundary are rows of the same least squares, with a penalty for a weight.
//
// The unknowns are combinations of the neurons that are orthonormal in those rows, so a solve is one product.
#pragma once

#include "flow/cell_batch.hpp"
#include "meshless/network_means.hpp"

namespace rheokin {

class Subdomain {
 public:
  // What is known at the material's points, and on the boundary.
  struct Loads {
    const Dense& wanted;  // 2 × points: the D_xx and D_xy that would cancel S
    const NodeVectors& velocity;
  };

  // It has the cells between two values of x. `joints` are the sides on which it meets each neighbour.
  Subdomain(const Mesh& mesh, const CellBatches& batches, std::array<double, 2> ends,
            std::span<const std::size_t> joints, double flowRate);

  // The unknowns with no force on the joints.
  [[nodiscard]] Column respond(const Loads& loads) const;
  // From the unknowns to the six conditions of each joint in turn.
  [[nodiscard]] const Dense& traces() const { return traces_; }
  // The velocity at its nodes, and D_xx, D_xy, the spin and the velocity at its points.
  void write(const Column& unknowns, NodeVectors& velocity, Dense& atPoints) const;

 private:
  struct OuterSide {
    std::size_t side;
    double length;
    double reach;  // the spacing of the centres across the boundary
    Boundary::Kind kind;
  };

  void gather(const CellBatches& batches, std::array<double, 2> ends);
  [[nodiscard]] SplineNetwork network() const;
  [[nodiscard]] Dense boundaryRows(const Dense& values, const SplineNetwork::Derivatives& moments) const;
  [[nodiscard]] static std::array<double, 2> penaltiesOf(const OuterSide& outer);

  const Mesh& mesh_;
  double flowRate_;
  std::vector<std::size_t> cells_;
  std::vector<Index> points_;
  std::vector<Index> nodes_;
  std::vector<OuterSide> boundary_;
  Column rootAreas_;
  // All of these take the unknowns.
  Dense atPoints_;  // D_xx, D_xy, the spin, u and v in turn
  Dense atNodes_;   // u and then v
  Dense onBoundary_;
  Dense outflowSpeeds_;
  Dense traces_;
};

}  // namespace rheokin
