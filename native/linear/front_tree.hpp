// The plan of a multifrontal elimination (Duff and Reid, 1983), for a matrix whose pattern is symmetric.
//
// The unknowns are ordered by Eigen's approximate minimum degree. Consecutive ones that fill in nearly the
// same rows are eliminated together in a dense front, which passes what is left of it to its parent.
#pragma once

#include <vector>

#include "linear/matrix.hpp"

namespace rheokin {

struct Front {
  int first = 0;  // of its pivots, in the order of elimination
  int width = 0;
  std::vector<int> rest;          // its other rows, ascending
  std::vector<int> restInParent;  // their places in the parent's front
  std::vector<int> children;
  std::size_t firstEntry = 0;  // of its panel, height × width, among those of all fronts
  std::size_t firstRest = 0;   // of its other rows, likewise

  [[nodiscard]] Index height() const { return width + std::ssize(rest); }
  [[nodiscard]] int placeOf(int row) const;
};

struct FrontTree {
  explicit FrontTree(const Sparse& pattern);

  std::vector<int> unknownAt;  // each step of the elimination
  std::vector<int> stepOf;     // each unknown
  std::vector<Front> fronts;   // children before parents
  std::size_t entries = 0;
  std::size_t restRows = 0;
  Index tallest = 0;
  // Lists of fronts that do not depend on one another, and the list of those that depend on them.
  std::vector<std::vector<int>> branches;
  std::vector<int> trunk;

 private:
  void formFronts(const Sparse& pattern);
  void layOut();
  void splitIntoBranches();
};

}  // namespace rheokin
