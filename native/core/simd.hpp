// The vectors of the instruction set. The whole addon is compiled once for each level.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <type_traits>
#include <utility>
#include <vector>
#include <xsimd/xsimd.hpp>

// For the small functions of an inner loop, whose values must stay in registers.
// Under the sanitizers, inlining them all would take many minutes to compile.
#ifdef __SANITIZE_ADDRESS__
#define RHEOKIN_INLINE inline
#else
#define RHEOKIN_INLINE [[gnu::always_inline]] inline
#endif

namespace rheokin {

using Vector = xsimd::batch<double>;
using Bits = xsimd::batch<std::uint64_t>;

#if defined(__AVX512F__)
inline constexpr const char* kSimdLevel = "x86-64-v4";
#elif defined(__AVX2__)
inline constexpr const char* kSimdLevel = "x86-64-v3";
#else
inline constexpr const char* kSimdLevel = "baseline";
#endif

template <class T>
using AlignedVector = std::vector<T, xsimd::aligned_allocator<T, 64>>;

constexpr std::size_t ceilDivide(std::size_t count, std::size_t divisor) {
  return (count + divisor - 1) / divisor;
}

// The 64-bit products of the low 32 bits of each lane.
RHEOKIN_INLINE Bits multiplyLowWords(const Bits& a, const Bits& b) {
#if defined(__AVX512F__)
  return _mm512_mul_epu32(a, b);
#elif defined(__AVX2__)
  return _mm256_mul_epu32(a, b);
#elif defined(__SSE2__) && !defined(__AVX__)
  return _mm_mul_epu32(a, b);
#else
  const Bits lowWord(0xFFFFFFFFU);
  return (a & lowWord) * (b & lowWord);
#endif
}

// A kernel that is a template on its `Lane` type runs on one point (double) or on several (Vector).
template <class Lane>
inline constexpr std::size_t kLanesOf = sizeof(Lane) / sizeof(double);

template <class Lane>
RHEOKIN_INLINE std::array<double, kLanesOf<Lane>> splitLanes(const Lane& value) {
  return std::bit_cast<std::array<double, kLanesOf<Lane>>>(value);
}

template <class Lane, class Real>
RHEOKIN_INLINE Lane loadLanes(const Real* memory) {
  if constexpr (std::is_arithmetic_v<Lane>) {
    return *memory;
  } else {
    return Lane::load_unaligned(memory);
  }
}

template <class Lane, class Real>
RHEOKIN_INLINE void storeLanes(Real* memory, const Lane& value) {
  if constexpr (std::is_arithmetic_v<Lane>) {
    *memory = value;
  } else {
    value.store_unaligned(memory);
  }
}

// As many floats as a Vector has lanes.
RHEOKIN_INLINE Vector loadFloats(const float* memory) {
#if defined(__AVX512F__)
  return _mm512_cvtps_pd(_mm256_loadu_ps(memory));
#elif defined(__AVX__)
  return _mm256_cvtps_pd(_mm_loadu_ps(memory));
#else
  std::array<double, Vector::size> lanes{};
  std::copy_n(memory, lanes.size(), lanes.begin());
  return loadLanes<Vector>(lanes.data());
#endif
}

// The value whose lane i holds `valueOf(i)`.
template <class Lane, class Function>
RHEOKIN_INLINE Lane gatherLanes(const Function& valueOf) {
  std::array<double, kLanesOf<Lane>> lanes{};
  for (std::size_t lane = 0; lane < lanes.size(); ++lane) lanes[lane] = valueOf(lane);
  return std::bit_cast<Lane>(lanes);
}

// The lanes of a and of b in turn, from lane `First` on.
template <std::size_t First, class Batch, std::size_t... Lane>
RHEOKIN_INLINE Batch interleaveLanes(const Batch& a, const Batch& b, std::index_sequence<Lane...> /*lanes*/) {
  const typename Batch::register_type even = a;
  const typename Batch::register_type odd = b;
#if __has_builtin(__builtin_shufflevector)
  return Batch(__builtin_shufflevector(even, odd, (First + Lane / 2 + Lane % 2 * Batch::size)...));
#else
  return Batch(typename Batch::register_type{(Lane % 2 == 0 ? even : odd)[First + Lane / 2]...});
#endif
}

// Exchanges the lanes with the vectors: lane j of vector i becomes lane i of vector j.
// Each round interleaves the first half of the vectors with the second.
template <class Batch, std::size_t Size>
RHEOKIN_INLINE void transposeLanes(std::array<Batch, Size>& vectors) {
  static_assert(Size == Batch::size);
  constexpr std::size_t kHalf = Size / 2;
  constexpr auto kLanes = std::make_index_sequence<Size>();
#pragma GCC unroll 4
  for (std::size_t width = 1; width < Size; width *= 2) {
    const std::array<Batch, Size> before = vectors;
#pragma GCC unroll 8
    for (std::size_t i = 0; i < kHalf; ++i) {
      vectors[2 * i] = interleaveLanes<0>(before[i], before[kHalf + i], kLanes);
      vectors[2 * i + 1] = interleaveLanes<kHalf>(before[i], before[kHalf + i], kLanes);
    }
  }
}

// The largest lane, or infinity if any lane is NaN.
template <class Lane>
double largestLane(const Lane& value) {
  double largest = -HUGE_VAL;
  for (const double lane : splitLanes(value)) largest = std::isnan(lane) ? HUGE_VAL : std::max(largest, lane);
  return largest;
}

RHEOKIN_INLINE double larger(double a, double b) {
  return std::max(a, b);
}
RHEOKIN_INLINE Vector larger(const Vector& a, const Vector& b) {
  return xsimd::max(a, b);
}
RHEOKIN_INLINE double smaller(double a, double b) {
  return std::min(a, b);
}
RHEOKIN_INLINE Vector smaller(const Vector& a, const Vector& b) {
  return xsimd::min(a, b);
}
RHEOKIN_INLINE double squareRoot(double a) {
  return std::sqrt(a);
}
RHEOKIN_INLINE Vector squareRoot(const Vector& a) {
  return xsimd::sqrt(a);
}
RHEOKIN_INLINE double magnitude(double a) {
  return std::abs(a);
}
RHEOKIN_INLINE Vector magnitude(const Vector& a) {
  return xsimd::abs(a);
}

}  // namespace rheokin
