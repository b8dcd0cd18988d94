// Solves (shift + lambda - G(K)) x = r for the harmonics above degree 2, with one node and its K in each
// lane.
//
// The shells are eliminated from the highest down, as in linear/block_tridiagonal.hpp. The diffusion
// outweighs the stretching within a shell, so no pivoting is needed.
#pragma once

#include "nematic/nematic_law.hpp"

namespace rheokin {

// What all nodes share.
class ShellPattern {
 public:
  // weight × the amount of a mode. Rows and columns count within their shells.
  struct Entry {
    Index row;
    Index column;
    std::size_t mode;
    double weight;
  };
  struct Shell {
    Index first;  // of its harmonics
    Index size;
    double decay;
    std::size_t firstOfInverse;
    std::vector<Entry> below;
    std::vector<Entry> level;
    std::vector<Entry> above;
  };

  explicit ShellPattern(const NematicLaw& law);

  // From degree 4 up.
  std::vector<Shell> shells;
  std::size_t inverseEntries = 0;
};

class ShellElimination {
 public:
  void factor(const ShellPattern& pattern, const ModeAmounts<Vector>& drift, double shift);
  // In place. Both have room for all the harmonics, and those of degree 2 are left alone.
  void solve(const ShellPattern& pattern, Vector* x, Vector* scratch) const;

 private:
  void addProduct(const std::vector<ShellPattern::Entry>& entries, const Vector* x, Vector* sum) const;

  ModeAmounts<Vector> drift_;
  AlignedVector<Vector> inverses_;  // of each Schur complement, by rows
};

}  // namespace rheokin
