#include "rods/stencil.hpp"

#include <map>

namespace rheokin {
namespace {

struct StencilEntry {
  Index source;
  double weight;
  bool changesKind;  // between a cosine and a sine
};

// For each row of a shell and each mode, the entries of G that act on the unknowns.
std::vector<std::vector<std::vector<StencilEntry>>> entriesOf(const RodBasis& basis,
                                                              std::span<const Tensor> modes, int shell) {
  const Harmonics& harmonics = basis.harmonics();
  std::vector rows(harmonics.size(shell), std::vector<std::vector<StencilEntry>>(modes.size()));
  for (std::size_t mode = 0; mode < modes.size(); ++mode) {
    if (modes[mode].isZero(0)) continue;
    for (int other = std::max(1, shell - 1); other < std::min(shell + 2, basis.shells()); ++other) {
      const Sparse block = basis.coupling(modes[mode], shell, other);
      for (Index row = 0; row < block.rows(); ++row) {
        for (Sparse::InnerIterator entry(block, row); entry; ++entry) {
          // Terms that cancel exactly leave their rounding.
          if (std::abs(entry.value()) < 1e-14) continue;
          const bool changesKind =
              (harmonics.orders(shell)[row] < 0) != (harmonics.orders(other)[entry.col()] < 0);
          rows[row][mode].push_back({basis.first(other) + entry.col(), entry.value(), changesKind});
        }
      }
    }
  }
  return rows;
}

}  // namespace

RowStencil::RowStencil(const RodBasis& basis, std::span<const Tensor> modes, int endShell, const Job& job) {
  for (int shell = 1; shell < endShell; ++shell) {
    job.checkpoint();
    for (const auto& row : entriesOf(basis, modes, shell)) {
      for (std::size_t mode = 0; mode < row.size(); ++mode) {
        for (std::size_t i = 0; i < row[mode].size(); ++i) {
          if (i % Run::kLength == 0) runs_.push_back({{}, {}, static_cast<std::int32_t>(mode)});
          runs_.back().weights[i % Run::kLength] = row[mode][i].weight;
          runs_.back().sources[i % Run::kLength] = static_cast<std::int32_t>(row[mode][i].source);
        }
      }
      firstRun_.push_back(static_cast<std::int32_t>(runs_.size()));
    }
  }
}

PlanarStencil::PlanarStencil(const RodBasis& basis, std::span<const Tensor> modes, const Job& job)
    : hasZonalMode_(!modes[1].isZero(0)) {
  const std::vector<Tensor> all = basis.modes();
  for (int shell = 1; shell < basis.shells(); ++shell) {
    job.checkpoint();
    // Order 2 k of shell s is k after the middle of that shell, which is s after its start.
    const auto placeOf = [&](int other, int k) {
      return static_cast<std::int32_t>(basis.first(other) + other + k);
    };
    const Sparse turns = basis.coupling(all[3], shell, shell);
    const std::size_t first = orders_.size();
    for (int k = 0; k <= shell; ++k) {
      orders_.push_back({{},
                         {},
                         {},
                         basis.law().decayOf(2 * shell),
                         turns.coeff(shell + k, shell - k),
                         k > 1 ? 1.0 : 0.0,
                         placeOf(shell, k),
                         placeOf(shell, -k)});
    }
    for (int other = std::max(1, shell - 1); other < std::min(shell + 2, basis.shells()); ++other) {
      const auto connect = [&](Sources Order::*sources, int shift, const Sparse& block) {
        for (int k = std::max(0, -shift); k <= std::min(shell, other - shift); ++k) {
          Sources& own = orders_[first + k].*sources;
          own.weights[other - shell + 1] = block.coeff(shell + k, other + k + shift);
          own.cosines[other - shell + 1] = placeOf(other, k + shift);
          own.sines[other - shell + 1] = placeOf(other, -k - shift);
        }
      };
      const Sparse ofCosine = basis.coupling(all[2], shell, other);
      connect(&Order::below, -1, ofCosine);
      connect(&Order::above, 1, ofCosine);
      connect(&Order::level, 0, basis.coupling(all[1], shell, other));
    }
  }
}

BandStencil::BandStencil(const RodBasis& basis, std::span<const Tensor> modes, const Job& job)
    : rows_(basis.unknowns()), work_(2 * (rows_ + Vector::size)), product_(rows_ + Vector::size) {
  for (int shell = 1; shell < basis.shells(); ++shell) {
    job.checkpoint();
    const auto rows = entriesOf(basis, modes, shell);
    for (std::size_t first = 0; first < rows.size(); first += Vector::size) {
      std::map<std::pair<std::int32_t, std::int32_t>, std::array<double, Vector::size>> found;
      for (std::size_t lane = 0; lane < std::min(Vector::size, rows.size() - first); ++lane) {
        for (std::size_t mode = 0; mode < modes.size(); ++mode) {
          for (const StencilEntry& entry : rows[first + lane][mode]) {
            const std::size_t place =
                Vector::size + (entry.changesKind ? 2 * rows_ - 1 - entry.source : entry.source);
            found[{mode, place - lane}][lane] = entry.weight;
          }
        }
      }
      for (const auto& [key, weights] : found) {
        bands_.push_back({key.second, key.first});
        weights_.push_back(loadLanes<Vector>(weights.data()));
      }
      strips_.push_back({basis.first(shell) + first, bands_.size()});
    }
  }
}

void BandStencil::apply(const ModeAmounts<double>& amounts, const double* u, double* out) const {
  double* forward = &work_[Vector::size];
  std::copy_n(u, rows_, forward);
  std::reverse_copy(u, u + rows_, forward + rows_);
  const auto termOf = [&](std::size_t band) {
    return amounts[bands_[band].mode] * weights_[band] * loadLanes<Vector>(&work_[bands_[band].source]);
  };
  // A strip may overrun its shell, and the next then writes over the excess.
  std::size_t band = 0;
  for (const Strip& strip : strips_) {
    Vector even(0.0);
    Vector odd(0.0);
    for (; band + 1 < strip.endBand; band += 2) {
      even += termOf(band);
      odd += termOf(band + 1);
    }
    if (band < strip.endBand) even += termOf(band++);
    storeLanes<Vector>(&product_[strip.firstRow], even + odd);
  }
  std::copy_n(product_.begin(), rows_, out);
}

}  // namespace rheokin
