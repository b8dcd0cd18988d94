// The ages at which deformation fields are kept, and cubic interpolation between them.
#pragma once

#include <array>
#include <vector>

#include "melt/tube_memory.hpp"

namespace rheokin {

// Age k is unit × (exp(k × spacing) - 1). They are even while the flow has strained little, and then
// geometric.
class AgeGrid {
 public:
  // The weights of four ages in a row.
  struct Stencil {
    std::size_t first;
    std::array<double, 4> values;
    std::array<double, 4> slopes;
  };
  // A point of Gauss's rule.
  struct Node {
    double age;
    double weight;
    Stencil stencil;
  };

  // `lifetime` is the longest mean life that segments can have.
  AgeGrid(std::size_t intervals, double unit, double lifetime);

  [[nodiscard]] std::size_t intervals() const { return ages_.size() - 1; }
  [[nodiscard]] double age(std::size_t k) const { return ages_[k]; }
  [[nodiscard]] double spacing() const { return spacing_; }
  [[nodiscard]] Stencil at(double age) const;
  // A rule over all ages, with so many points in each interval. It is in sqrt(age), as reptation needs.
  [[nodiscard]] std::vector<Node> rule(std::size_t points) const;
  // The weight of each age in the orientation. By parts, A - I/3 is the integral of the survival times
  // dQ/d(age).
  [[nodiscard]] std::vector<double> weightsOf(const TubeMemory& memory) const;

 private:
  std::vector<double> ages_;
  double spacing_;
};

}  // namespace rheokin
