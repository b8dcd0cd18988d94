// G(K) of rod_basis.hpp, applied without assembly. K is a sum of a few modes, each with a fixed sparse
// matrix.
#pragma once

#include "core/wide.hpp"
#include "rods/rod_basis.hpp"

namespace rheokin {

// Five rates of strain and three spins.
inline constexpr std::size_t kMostRodModes = 8;
template <class Lane>
using ModeAmounts = std::array<Lane, kMostRodModes>;

// The lanes are points, each with its own K, or there is one point.
class RowStencil {
 public:
  RowStencil() = default;
  // Covers the rows of the shells below `endShell`. A mode that is zero is left out.
  RowStencil(const RodBasis& basis, std::span<const Tensor> modes, int endShell, const Job& job);

  template <class Lane>
  RHEOKIN_INLINE Lane rowTimes(std::size_t row, const ModeAmounts<Lane>& amounts, const Lane* u) const {
    Lane total(0.0);
    for (std::int32_t run = firstRun_[row]; run < firstRun_[row + 1]; ++run) {
      const Run& terms = runs_[run];
      Lane sum = terms.weights[0] * u[terms.sources[0]];
      for (std::size_t i = 1; i < Run::kLength; ++i) sum = sum + terms.weights[i] * u[terms.sources[i]];
      total = total + amounts[terms.mode] * sum;
    }
    return total;
  }

 private:
  // Terms of one mode. An order reaches another in each of three shells, so a run has three.
  struct Run {
    static constexpr std::size_t kLength = 3;
    std::array<double, kLength> weights;
    std::array<std::int32_t, kLength> sources;
    std::int32_t mode;
  };

  std::vector<Run> runs_;
  std::vector<std::int32_t> firstRun_ = {0};
};

// The lanes are the orders of a shell of one point. Cosines couple to cosines along diagonals of a block, and
// to sines along its antidiagonals, which are diagonals for the unknowns in reverse.
class BandStencil {
 public:
  BandStencil() = default;
  BandStencil(const RodBasis& basis, std::span<const Tensor> modes, const Job& job);

  // Sets out = G u.
  void apply(const ModeAmounts<double>& amounts, const double* u, double* out) const;

 private:
  struct Band {
    std::int32_t source;  // in `work_`
    std::int32_t mode;
  };
  struct Strip {
    std::size_t firstRow;
    std::size_t endBand;
  };

  std::size_t rows_ = 0;
  std::vector<Strip> strips_;
  std::vector<Band> bands_;
  AlignedVector<Vector> weights_;  // of each band
  // The unknowns and their reverse, between margins of zeros; and the product.
  mutable AlignedVector<double> work_;
  mutable AlignedVector<double> product_;
};

}  // namespace rheokin
