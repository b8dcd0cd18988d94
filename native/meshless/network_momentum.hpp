// The steady balance of flow/balance.hpp by radial basis function networks on subdomains (Tran-Canh and
// Tran-Cong), for the upper half of a channel that runs along x. The mesh only supplies the centres, the
// material's points and the areas that they stand for.
//
// The subdomains are black and white in turn. Given the stream function and its slope on their joints, the
// black ones answer with forces, and given those forces the white ones answer with new values: the
// Dirichlet-Neumann iteration. Conjugate gradients choose its relaxation.
#pragma once

#include <memory>

#include "flow/balance.hpp"
#include "meshless/subdomain.hpp"

namespace rheokin {

// Settings: cuts, the x of both ends and of each line of the mesh between two subdomains.
class NetworkMomentum {
 public:
  NetworkMomentum(const Settings& settings, const Mesh& mesh, const CellBatches& batches, const Fluid& fluid,
                  const Job& job);

  // The velocity keeps its values on walls and inflows. `followed` is the share of the last solution in the
  // old one.
  void solve(NodeVectors& velocity, const Balance& balance, double followed, const Job& job);
  // At the points of the cells, times `scale`.
  void writeGradients(double scale, std::span<double> kappa) const;

 private:
  struct Slice {
    std::unique_ptr<Subdomain> network;
    Index firstTrace = 0;
    Dense compliance;     // from the forces on its joints to its traces
    Dense rootStiffness;  // for a black one: the inverse of its Cholesky factor
    Column unknowns;
  };

  [[nodiscard]] Dense wantedStrain(const Balance& balance) const;
  [[nodiscard]] Column mismatchUnder(const Column& forces) const;
  [[nodiscard]] Column forcesFor(const Column& mismatch) const;
  void join(const Column& mismatch, const Job& job);

  const Mesh& mesh_;
  const Fluid& fluid_;
  std::vector<Slice> slices_;
  Column forces_;      // on the black side of each joint
  Column nodeShares_;  // 1 over the subdomains that have a node, or 0 where it is held
  Dense atPoints_;     // as Subdomain writes it
  Dense oldStrain_;
};

}  // namespace rheokin
