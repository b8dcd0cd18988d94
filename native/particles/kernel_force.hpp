// The force by which deterministic particles stand in for diffusion (Bao, Liu and Wang, "A deterministic
// particle method for micro-macro viscoelastic flows"). With K_ij = exp(-|q_i - q_j|² / 2h²) and S_i the sum
// of K_ij over j, it is minus the gradient of the sum of log S_i:
//
//   push_i = the sum over j of K_ij (1 / S_i + 1 / S_j) (q_i - q_j) / h².
//
// A dumbbell has no head or tail, so each particle that is stored stands for a pair, q and -q.
#pragma once

#include "core/job.hpp"
#include "core/large_buffer.hpp"
#include "linear/matrix.hpp"

namespace rheokin {

// A row for each pair and a column for each dimension. Rows of zeros fill up the last vectors.
using Cloud = Eigen::ArrayXXd;

class KernelForce {
 public:
  // With `isOneTerm` the push leaves out 1 / S_j, and is then the gradient of nothing.
  KernelForce(Index pairs, bool isOneTerm, const Job& job);

  void evaluate(const Cloud& cloud, double bandwidth, Cloud& push);
  // The sum over the pairs of log S_i, as last evaluated.
  [[nodiscard]] double logSum() const { return sums_.head(pairs_).log().sum(); }

 private:
  // For each two pairs: K(q_i, q_j) plus K(q_i, -q_j), and less it.
  struct Overlap {
    Vector even;
    Vector odd;
  };

  template <Index Dim>
  void sumKernels(const Cloud& cloud, double bandwidth);
  template <Index Dim>
  void sumPushes(const Cloud& cloud, Cloud& push);

  Index pairs_;
  Index padded_;
  double otherShare_;
  const Job& job_;
  LargeBuffer<Overlap> overlaps_;  // each row from its own vector on
  // exp(-q² / 2h²) is a fraction, times 2 to a whole power.
  Eigen::ArrayXd fractions_;
  Eigen::ArrayXd wholes_;
  Eigen::ArrayXd sums_;
  Eigen::ArrayXd inverseSums_;
};

// h² = median² / log N, where the median is that of the distances between particles (Liu and Wang, 2016).
double medianBandwidth(const Cloud& cloud, Index pairs);

}  // namespace rheokin
