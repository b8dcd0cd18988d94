// A patch of the cells of a channel, with a network for its stream function.
//
// The balance div(2 D + S) = grad p says that the rate of strain D is as near to -S / 2 as the walls allow,
// in the sense of least squares over the material's points. No stress is then differentiated, and no pressure
// is needed. The conditions on the boundary are rows of the same least squares, with a penalty for a weight.
//
// The unknowns are combinations of the neurons that are orthonormal in those rows, so a solve is one product.
// Where the boundary leaves a rigid motion free, a spring holds it, whose force the joints must take back.
#pragma once

#include "flow/cell_batch.hpp"
#include "meshless/network_means.hpp"
#include "meshless/ties.hpp"

namespace rheokin {

class Subdomain {
 public:
  // What is known at the material's points, and on the boundary.
  struct Loads {
    const Dense& wanted;  // 2 × points: the D_xx and D_xy that would cancel S
    const NodeVectors& velocity;
  };

  Subdomain(const Mesh& mesh, const CellBatches& batches, const Ties& ties, double flowRate);

  // The unknowns with no force on the joints.
  [[nodiscard]] Column respond(const Loads& loads) const;
  // From the unknowns to the traces of its ties, and then to the stretch of each spring.
  [[nodiscard]] const Dense& traces() const { return traces_; }
  [[nodiscard]] const std::vector<Index>& nodes() const { return nodes_; }
  // Writes D_xx, D_xy, the spin and the velocity at its points, and returns the velocity at its nodes.
  [[nodiscard]] NodeVectors write(const Column& unknowns, Dense& atPoints) const;

 private:
  struct OuterSide {
    std::size_t side;
    double length;
    double reach;  // the spacing of the centres across the boundary
    Boundary::Kind kind;
  };

  void gather(const CellBatches& batches);
  [[nodiscard]] SplineNetwork network() const;
  [[nodiscard]] Dense boundaryRows(const Dense& values, const SplineNetwork::Derivatives& moments) const;
  [[nodiscard]] Dense springRows(const SplineNetwork& splines, const Dense& conditions) const;
  [[nodiscard]] Dense tieRows(const SplineNetwork& splines, const Ties& ties) const;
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
