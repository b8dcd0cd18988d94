// Everything that depends on the instruction set. The whole addon is compiled once for each level.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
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

template <class Lane>
RHEOKIN_INLINE Lane loadLanes(const double* memory) {
  if constexpr (kLanesOf<Lane> == 1) {
    return *memory;
  } else {
    return Lane::load_unaligned(memory);
  }
}

template <class Lane>
RHEOKIN_INLINE void storeLanes(double* memory, const Lane& value) {
  if constexpr (kLanesOf<Lane> == 1) {
    *memory = value;
  } else {
    value.store_unaligned(memory);
  }
}

// The value whose lane i holds `valueOf(i)`.
template <class Lane, class Function>
RHEOKIN_INLINE Lane gatherLanes(const Function& valueOf) {
  std::array<double, kLanesOf<Lane>> lanes{};
  for (std::size_t lane = 0; lane < lanes.size(); ++lane) lanes[lane] = valueOf(lane);
  return std::bit_cast<Lane>(lanes);
}

// Exchanges the lanes with the vectors: lane j of vector i becomes lane i of vector j.
// Each round interleaves the first half of the vectors with the second.
RHEOKIN_INLINE void transposeLanes(std::array<Vector, Vector::size>& vectors) {
  constexpr std::size_t kHalf = Vector::size / 2;
  const auto interleave = [](const Vector& a, const Vector& b, std::size_t first) {
    const Vector::register_type even = a;
    const Vector::register_type odd = b;
    Vector::register_type result = even;
#pragma GCC unroll 8
    for (std::size_t lane = 0; lane < Vector::size; ++lane)
      result[lane] = (lane % 2 == 0 ? even : odd)[first + lane / 2];
    return Vector(result);
  };
#pragma GCC unroll 3
  for (std::size_t width = 1; width < Vector::size; width *= 2) {
    const std::array<Vector, Vector::size> before = vectors;
#pragma GCC unroll 4
    for (std::size_t i = 0; i < kHalf; ++i) {
      vectors[2 * i] = interleave(before[i], before[kHalf + i], 0);
      vectors[2 * i + 1] = interleave(before[i], before[kHalf + i], kHalf);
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
