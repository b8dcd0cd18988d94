// G(K) of rod_basis.hpp, applied without assembly. K is a sum of a few modes, each with a fixed sparse
// matrix.
#pragma once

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

// The same for the sphere with planar symmetry, which is what resolved flows have. The cosine and the sine of
// an order are the parts of one complex number, and share their sums over the shells. That halves the work.
class PlanarStencil {
 public:
  // The modes are sin 2 phi, the zonal one, cos 2 phi and the spin.
  PlanarStencil(const RodBasis& basis, std::span<const Tensor> modes, const Job& job);

  // Sets out = (G - diffusivity × lambda) u, and meanwhile fetches the state `upcoming` into the cache.
  template <class Lane>
  void apply(const ModeAmounts<Lane>& amounts, const Lane& diffusivity, const Lane* u, Lane* out,
             const Lane* upcoming) const {
    const Lane ofSine = amounts[0];
    const Lane ofCosine = amounts[2];
    for (const Order& order : orders_) {
      for (std::size_t line = 0; upcoming != nullptr && line < sizeof(Lane); line += 64) {
        __builtin_prefetch(reinterpret_cast<const char*>(upcoming + order.cosine) + line, 1, 2);
        __builtin_prefetch(reinterpret_cast<const char*>(upcoming + order.sine) + line, 1, 2);
      }
      const auto [belowCosine, belowSine] = order.below.sums(u);
      const auto [aboveCosine, aboveSine] = order.above.sums(u);
      const Lane decay = order.decay * diffusivity;
      const Lane turn = order.turn * amounts[3];
      const Lane fromSine = order.sineBelow * belowSine;
      Lane cosine = turn * u[order.sine] - decay * u[order.cosine];
      Lane sine = -(turn * u[order.cosine] + decay * u[order.sine]);
      cosine += ofCosine * (belowCosine + aboveCosine) + ofSine * (aboveSine - fromSine);
      sine += ofCosine * (fromSine + aboveSine) + ofSine * (belowCosine - aboveCosine);
      if (hasZonalMode_) {
        const auto [levelCosine, levelSine] = order.level.sums(u);
        cosine += amounts[1] * levelCosine;
        sine += amounts[1] * levelSine;
      }
      // Order 0 has no sine, and names its cosine in place of one.
      out[order.sine] = sine;
      out[order.cosine] = cosine;
    }
  }

 private:
  // One order in three shells.
  struct Sources {
    std::array<double, 3> weights{};
    std::array<std::int32_t, 3> cosines{};
    std::array<std::int32_t, 3> sines{};

    template <class Lane>
    RHEOKIN_INLINE std::array<Lane, 2> sums(const Lane* u) const {
      return {weights[0] * u[cosines[0]] + weights[1] * u[cosines[1]] + weights[2] * u[cosines[2]],
              weights[0] * u[sines[0]] + weights[1] * u[sines[1]] + weights[2] * u[sines[2]]};
    }
  };
  struct Order {
    Sources below;
    Sources above;
    Sources level;
    double decay = 0;
    double turn = 0;
    double sineBelow = 0;  // 0 if the order below is 0, and otherwise 1
    std::int32_t cosine = 0;
    std::int32_t sine = 0;
  };

  bool hasZonalMode_;
  std::vector<Order> orders_;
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
