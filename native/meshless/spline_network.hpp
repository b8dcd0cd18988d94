// A network of thin-plate splines r⁴ log r and a polynomial, with its analytic derivatives (Tran-Canh and
// Tran-Cong).
#pragma once

#include "flow/mesh.hpp"
#include "linear/matrix.hpp"

namespace rheokin {

class SplineNetwork {
 public:
  // Each has a row for every place, and a column for every neuron.
  struct Derivatives {
    Dense value;
    Dense x;
    Dense y;
    Dense xx;
    Dense xy;
    Dense yy;
  };

  // Distances are measured in `units` along each axis, which should make the centres about evenly spaced.
  SplineNetwork(const NodeVectors& centres, const Place& units);

  [[nodiscard]] Index size() const { return centres_.cols() + kMonomials; }
  [[nodiscard]] Derivatives at(const NodeVectors& places) const;
  // Rows that are 0 where the splines' weights are orthogonal to the quadratics, which makes a network
  // unique.
  [[nodiscard]] Dense sideConditions() const;
  // The weights of the stream functions that strain nothing, as columns: 1, x, y and x² + y².
  [[nodiscard]] Dense rigidMotions() const;

 private:
  // It holds Poiseuille flow exactly.
  static constexpr int kDegree = 5;
  static constexpr Index kMonomials = (kDegree + 1) * (kDegree + 2) / 2;

  void addSplines(const NodeVectors& places, Derivatives& table) const;
  void addMonomials(const NodeVectors& places, Derivatives& table) const;

  NodeVectors centres_;
  Place middle_;
  Place halfSize_;
  Place scale_;  // from the plane to the splines' distances, which are about 1 at most
};

}  // namespace rheokin
