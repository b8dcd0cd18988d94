// A linear system on a line of elements that share their end nodes, with a block of unknowns at each node.
//
// Each element's interior is eliminated by itself, which leaves a block-tridiagonal system on the ends. So
// the cost is linear in the elements.
#pragma once

#include <functional>
#include <vector>

#include "core/job.hpp"
#include "linear/matrix.hpp"

namespace rheokin {

class ElementChainSolver {
 public:
  // matrixOf(element) has a block for each pair of the element's nodes, in their order along the line.
  void factor(Index elements, Index blockSize, const std::function<Dense(Index)>& matrixOf, const Job& job);
  // A column for each node.
  [[nodiscard]] Dense solve(Dense right) const;

 private:
  struct Element {
    Dense interiorInverse;
    Dense interiorOfEnds;  // the interior's response to its two ends, negated
    Dense endsOfInterior;  // what the interior adds to the ends' equations
    Dense ofEnds;          // the Schur complement on the two ends
    Dense firstOfLast;     // the first end's response to the last, negated
  };

  [[nodiscard]] Element condense(const Dense& matrix, const Job& job) const;

  Index block_ = 0;
  std::vector<Element> elements_;
  std::vector<Dense> pivotInverses_;  // one for each end
};

}  // namespace rheokin
