// Finds the cell that holds a place.
#pragma once

#include <optional>

#include "flow/mesh.hpp"

namespace rheokin {

struct Location {
  std::size_t cell = 0;
  Place local = Place::Zero();
  // A place beyond the boundary has the nearest location inside.
  bool isBeyondInflow = false;
};

// How far beyond each side a place is, in units of the cell's height over that side.
inline Eigen::Vector3d overshoots(const Place& local) {
  return {-local.y(), local.sum() - 1, -local.x()};
}

inline Place nearestInside(const Place& local) {
  const Eigen::Vector3d shares = (-overshoots(local)).cwiseMax(0);
  return Place(shares(2), shares(0)) / shares.sum();
}

class Locator {
 public:
  explicit Locator(const Mesh& mesh);

  // From a cell nearby, through neighbours and periodic boundaries.
  [[nodiscard]] Location walk(Place place, std::size_t cell) const;
  // Among all cells. A place may be outside a curved cell by a fiftieth of it, since curves are only
  // approximated.
  [[nodiscard]] std::optional<Location> search(const Place& place, std::size_t nearbyCell) const;
  // The reference coordinates of a place in or near a cell.
  [[nodiscard]] Place localOf(const Place& place, std::size_t cell) const;

 private:
  struct Chart {
    Place origin;
    Eigen::Matrix2d inverse;  // of the straight triangle's map
    bool isCurved;
  };

  const Mesh& mesh_;
  std::vector<Chart> charts_;
};

}  // namespace rheokin
