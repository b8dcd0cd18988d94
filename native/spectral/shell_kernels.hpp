// The inner loops of FeneSystem, one shell at a time.
//
// A field's shells have few radial functions. Their number is then made a compile-time constant, so that
// all the coefficients of a harmonic stay in registers.
#pragma once

#include <memory>
#include <type_traits>
#include <utility>

#include "core/simd.hpp"
#include "linear/matrix.hpp"

namespace rheokin {

inline constexpr Index kMostUnrolled = 13;

// Calls kernel(count), with `count` as an integral constant where that pays.
template <class Lane, Index Candidate = 1, class Kernel>
RHEOKIN_INLINE void withRadialCount(Index count, const Kernel& kernel) {
  if constexpr (std::is_same_v<Lane, double> || Candidate > kMostUnrolled) {
    kernel(count);
  } else if (count == Candidate) {
    kernel(std::integral_constant<Index, Candidate>());
  } else {
    withRadialCount<Lane, Candidate + 1>(count, kernel);
  }
}

// Scratch for one harmonic: one value more than it has radial functions.
template <class Lane, Index Count>
std::array<Lane, Count + 1> scratch(std::integral_constant<Index, Count> /*count*/) {
  std::array<Lane, Count + 1> values;
  return values;
}
template <class Lane>
std::unique_ptr<Lane[]> scratch(Index count) {
  return std::unique_ptr<Lane[]>(new Lane[count + 1]);
}

template <class Lane, class Count>
RHEOKIN_INLINE void prefetch(const Lane* values, Count count) {
  constexpr std::size_t kLineBytes = 64;
  const auto* bytes = reinterpret_cast<const std::byte*>(values);
  for (std::size_t offset = 0; offset < count * sizeof(Lane); offset += kLineBytes) {
    __builtin_prefetch(bytes + offset, 0, 2);
  }
}

// total += radial × (the sum over couplings of weight × flow × source), for one term of one harmonic.
// The source shell has count + Shift radial functions.
template <Index Shift, class Coupling, class Band, class Count, class Lane, class Scratch>
RHEOKIN_INLINE void addTerm(const Coupling* coupling, const Coupling* end, const Band& band, Count count,
                            const Lane* flow, const Lane* u, Scratch& sum, Scratch& total) {
  if (coupling == end) return;
  const Index sourceCount = count + Shift;
  for (Index n = 0; n < sourceCount; ++n) sum[n] = Lane(0.0);
  for (; coupling != end; ++coupling) {
    const Lane factor = coupling->weight * flow[coupling->mode];
    const Lane* source = u + coupling->source;
    for (Index n = 0; n < sourceCount; ++n) sum[n] += factor * source[n];
  }
  const double* diagonal = band.diagonal.data();
  const double* lower = band.lower.data();
  for (Index n = std::max<Index>(0, -Shift); n < count; ++n) total[n] += diagonal[n] * sum[n + Shift];
  for (Index n = 1 - Shift; n < count; ++n) total[n] += lower[n] * sum[n + Shift - 1];
}

// out = (flow matrix) u, for the rows of one shell.
template <class Shell, class Count, class Lane>
[[gnu::noinline]] void applyFlow(const Shell& shell, Count count, const Lane* flow, const Lane* u, Lane* out,
                                 const Lane* upcoming) {
  auto sum = scratch<Lane>(count);
  auto total = scratch<Lane>(count);
  const auto* couplings = shell.couplings.data();
  const auto* begin = couplings;
  const std::int32_t* ends = shell.termEnds.data();
  const Index end = shell.first + shell.harmonics * count;
  for (Index first = shell.first; first < end; first += count) {
    // A few lines at a time, so that the wait for memory hides behind the arithmetic.
    if (upcoming != nullptr) prefetch(upcoming + first, count);
    for (Index n = 0; n < count; ++n) total[n] = Lane(0.0);
    addTerm<1>(begin, couplings + ends[0], shell.radial[0], count, flow, u, sum, total);
    addTerm<0>(couplings + ends[0], couplings + ends[1], shell.radial[1], count, flow, u, sum, total);
    addTerm<-1>(couplings + ends[1], couplings + ends[2], shell.radial[2], count, flow, u, sum, total);
    addTerm<0>(couplings + ends[2], couplings + ends[3], shell.radial[3], count, flow, u, sum, total);
    for (Index n = 0; n < count; ++n) out[first + n] = total[n];
    begin = couplings + ends[3];
    ends += shell.radial.size();
  }
}

// The same with radial matrices that are stored in full.
template <class Shell, class Lane>
void applyWholeFlow(const Shell& shell, const Lane* flow, const Lane* u, Lane* out) {
  std::fill_n(out + shell.first, shell.harmonics * shell.radialCount, Lane(0.0));
  AlignedVector<Lane> sum;
  for (std::size_t place = 0, first = 0; place < shell.termEnds.size(); first = shell.termEnds[place++]) {
    const std::size_t end = shell.termEnds[place];
    if (first == end) continue;
    const Dense& radial = shell.whole[place % shell.whole.size()];
    sum.assign(radial.cols(), Lane(0.0));
    for (const auto& coupling : std::span(shell.couplings).subspan(first, end - first)) {
      const Lane factor = coupling.weight * flow[coupling.mode];
      for (Index n = 0; n < radial.cols(); ++n) sum[n] += factor * u[coupling.source + n];
    }
    Lane* total = out + shell.first + place / shell.whole.size() * shell.radialCount;
    for (Index n = 0; n < radial.cols(); ++n) {
      for (Index row = 0; row < radial.rows(); ++row) total[row] += radial(row, n) * sum[n];
    }
  }
}

// A single point's loops run along the radial index in whole vectors. They read up to this many unknowns
// beyond either end of a harmonic, where the bands are zero, and write beyond its end.
inline constexpr Index kOverrun = Vector::size + 2;

// The same as applyFlow, for a single point. Shells must be taken in order, for the sake of the overrun.
template <class Shell>
void applyFlowToPoint(const Shell& shell, const double* flow, const double* u, double* out) {
  constexpr std::array<Index, 4> kShifts = {1, 0, -1, 0};
  const auto* couplings = shell.couplings.data();
  for (Index harmonic = 0; harmonic < shell.harmonics; ++harmonic) {
    const std::int32_t* ends = &shell.termEnds[harmonic * kShifts.size()];
    for (Index n = 0; n < shell.radialCount; n += Vector::size) {
      const auto* coupling = couplings + (harmonic == 0 ? 0 : ends[-1]);
      Vector total(0.0);
#pragma GCC unroll 4
      for (std::size_t term = 0; term < kShifts.size(); ++term) {
        Vector same(0.0);
        Vector lower(0.0);
        for (; coupling != couplings + ends[term]; ++coupling) {
          const double factor = coupling->weight * flow[coupling->mode];
          const double* source = u + coupling->source + n + kShifts[term];
          same += factor * loadLanes<Vector>(source);
          lower += factor * loadLanes<Vector>(source - 1);
        }
        total += loadLanes<Vector>(&shell.radial[term].diagonal[n]) * same;
        total += loadLanes<Vector>(&shell.radial[term].lower[n]) * lower;
      }
      storeLanes(out + shell.first + harmonic * shell.radialCount + n, total);
    }
  }
}

// right = M u + weight × term, for one harmonic.
template <class Band, class Count, class Lane>
RHEOKIN_INLINE void eulerRightSide(const Band& mass, Count count, double weight, const Lane* u,
                                   const Lane* term, Lane* right) {
  const double* diagonal = mass.diagonal.data();
  const double* lower = mass.lower.data();
  right[0] = weight * term[0] + diagonal[0] * u[0];
  for (Index n = 1; n < count; ++n) right[n] = weight * term[n] + diagonal[n] * u[n] + lower[n] * u[n - 1];
}

// out = inverse (M u + weight × term), for one shell of a block of points. `out` may be `u`.
template <class Shell, class Count, class Lane>
[[gnu::noinline]] void relax(const Shell& shell, Count count, const Dense& inverse, double weight,
                             const Lane* u, const Lane* term, Lane* out) {
  auto right = scratch<Lane>(count);
  const double* entries = inverse.data();
  const Index size = shell.harmonics * count;
  for (Index first = 0; first < size; first += count) {
    eulerRightSide(shell.radial.back(), count, weight, u + first, term + first, &right[0]);
    for (Index row = 0; row < count; ++row) {
      Lane sum = entries[row] * right[0];
      for (Index n = 1; n < count; ++n) sum += entries[n * count + row] * right[n];
      out[first + row] = sum;
    }
  }
}

// The same for a single point, where the shell's harmonics make it one matrix product.
template <class Shell>
void relax(const Shell& shell, Index count, const Dense& inverse, double weight, const double* u,
           const double* term, double* out) {
  Dense right(count, shell.harmonics);
  for (Index first = 0; first < right.size(); first += count) {
    eulerRightSide(shell.radial.back(), count, weight, u + first, term + first, right.data() + first);
  }
  Eigen::Map<Dense>(out, count, shell.harmonics).noalias() = inverse * right;
}

}  // namespace rheokin
