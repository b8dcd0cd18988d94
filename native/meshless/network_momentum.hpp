// The steady balance of flow/balance.hpp by radial basis function networks on subdomains (Tran-Canh and
// Tran-Cong), for the upper half of a channel that runs along x. The mesh only supplies the centres, the
// material's points and the areas that they stand for.
//
// Each subdomain is solved alone, and then under the forces on its joints that make the stream function and
// its slope continuous. One factorisation gives those forces. The paper's Dirichlet-Neumann iteration has the
// same limit, but stalls where neighbours differ much in width.
#pragma once

#include <Eigen/SparseCholesky>
#include <memory>

#include "flow/balance.hpp"
#include "meshless/subdomain.hpp"

namespace rheokin {

// Settings: subdomains, which has that of each cell. Neighbours should have near numbers.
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
  struct Patch {
    std::unique_ptr<Subdomain> network;
    // For each of its traces: the equation of the joints that it enters, and its sign there.
    std::vector<Index> equations;
    Column signs;
    Column unknowns;
    NodeVectors velocity;
  };

  [[nodiscard]] Dense wantedStrain(const Balance& balance) const;
  Index numberEquations(const std::vector<Ties>& ties);
  void factorJoints(const std::vector<Ties>& ties);

  const Mesh& mesh_;
  const Fluid& fluid_;
  std::vector<Patch> patches_;
  Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>, Eigen::Lower, Eigen::NaturalOrdering<int>> joints_;
  Column nodeShares_;  // 1 over the subdomains that have a node, or 0 where it is held
  Dense atPoints_;     // as Subdomain writes it
  Dense oldStrain_;
};

}  // namespace rheokin
