// Continuous polynomial elements on half the gap, from the centre at 0 to the wall at 1. A function is its
// values at the Gauss-Lobatto nodes, and is even or odd about the centre.
#pragma once

#include <functional>
#include <vector>

#include "basis/legendre.hpp"

namespace rheokin {

enum class Parity { even, odd };

class GapElements {
 public:
  struct Element {
    Index firstNode;
    Column nodes;
    Column weights;
    Dense slopes;  // row i has the slope of each node's polynomial at node i
  };
  // Receives the weight of one column of `withIntegrals` in a linear function of the values.
  using UseWeight = std::function<void(Index column, double weight)>;

  // There are `modes` nodes besides the centre. The elements shrink towards a layer of this width at the
  // wall, if it is not 0.
  GapElements(Index modes, double layer);

  [[nodiscard]] const std::vector<Element>& elements() const { return elements_; }
  // On an edge, the one that starts there.
  [[nodiscard]] const Element& elementAt(double height) const { return elements_[indexAt(height)]; }
  [[nodiscard]] const Column& nodes() const { return nodes_; }
  [[nodiscard]] const Column& weights() const { return weights_; }

  // Takes a row for each function, and appends its integral from the centre to the start of each element.
  // With those, a mean over any range has a few terms however many nodes it spans.
  [[nodiscard]] Dense withIntegrals(const Dense& values) const;
  [[nodiscard]] Index columns() const { return nodes_.size() + std::ssize(elements_); }

  // Of `scale` times the mean between two heights, which may be equal and may lie below the centre.
  void forEachWeight(double from, double to, Parity parity, double scale, const UseWeight& use) const;

 private:
  [[nodiscard]] std::size_t indexAt(double height) const;
  void weighWithin(const Element& element, double from, double to, double scale, const UseWeight& use) const;

  std::vector<Element> elements_;
  Column nodes_;
  Column weights_;
  GaussRule rule_;  // exact for an element's polynomials
};

}  // namespace rheokin
