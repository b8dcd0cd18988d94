// The paths of particles through a mesh, in the reference coordinates of their cells. A particle then never
// has to be searched for, and stays inside curved walls.
#pragma once

#include "flow/mesh.hpp"

namespace rheokin {

class CellPaths {
 public:
  struct Position {
    std::size_t cell;
    Place local;
  };

  explicit CellPaths(const Mesh& mesh);
  void setVelocity(const NodeVectors& velocity);

  // The rates of the two reference coordinates.
  template <class Lane>
  [[nodiscard]] std::array<Lane, 2> rateAt(std::size_t cell, const Lane& xi, const Lane& eta) const {
    const auto along = [&](const Weights& c) -> Lane {
      return c[0] + xi * (c[1] + c[3] * xi + c[4] * eta) + eta * (c[2] + c[5] * eta);
    };
    return {along(polynomials_[cell][0]), along(polynomials_[cell][1])};
  }

  // By the midpoint rule, from side to side.
  [[nodiscard]] Position travel(Position from, double dt) const;

 private:
  const Mesh& mesh_;
  std::vector<std::array<Eigen::Matrix2d, kCellNodes>> inverseMaps_;
  std::vector<std::array<Weights, 2>> polynomials_;  // the factors of 1, xi, eta, xi², xi eta and eta²
};

}  // namespace rheokin
