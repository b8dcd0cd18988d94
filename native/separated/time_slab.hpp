// Time as a coordinate: cubics in each of a few elements, joined by upwind jumps. That is of order 7 at their
// ends, where the paper's upwinded linear elements are of order 1. The functions are orthonormal.
#pragma once

#include <functional>

#include "linear/matrix.hpp"

namespace rheokin {

class TimeSlab {
 public:
  explicit TimeSlab(std::vector<double> edges) : edges_(std::move(edges)) {}

  [[nodiscard]] Index size() const { return kFunctions * (std::ssize(edges_) - 1); }
  [[nodiscard]] double start() const { return edges_.front(); }
  [[nodiscard]] double end() const { return edges_.back(); }

  // The weak derivative. The value before the slab enters the source, times valuesAt(start()).
  [[nodiscard]] Sparse derivative() const;
  [[nodiscard]] Sparse productWith(const std::function<double(double)>& factor) const;
  [[nodiscard]] Column integralsOf(const std::function<double(double)>& factor) const;
  // At an edge, those of the element before it.
  [[nodiscard]] Column valuesAt(double time) const;

 private:
  static constexpr Index kFunctions = 4;

  [[nodiscard]] Column valuesIn(Index element, double share) const;

  std::vector<double> edges_;
};

}  // namespace rheokin
