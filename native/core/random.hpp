// The project's one random generator, and the distributions drawn from it.
//
// Philox4x32-10 (Salmon, Moraes, Dror and Shaw, 2011) is counter based: a draw is a function of
// (seed, path, index, stream) alone. Results therefore do not depend on the thread count, and
// neighbouring seeds are as independent as distant ones.
#pragma once

#include <numbers>

#include "core/simd.hpp"

namespace rheokin {

// Separates the uses of one (seed, path, index).
enum class Stream : std::uint32_t { increments, initialDirection, initialLength };

// 128 random bits for each lane.
using RandomWords = std::array<Bits, 2>;

// Encrypts `Count` vectors of counters side by side, which hides the latency of the products.
// Each 32-bit word sits in the low half of a 64-bit lane; the high halves are ignored.
template <std::size_t Count>
RHEOKIN_INLINE std::array<RandomWords, Count> philox(std::array<std::array<Bits, 4>, Count> counters,
                                                     std::uint64_t key) {
  const Bits multiplier0(0xD2511F53U);
  const Bits multiplier1(0xCD9E8D57U);
  Bits key0(key);
  Bits key1(key >> 32U);
#pragma GCC unroll 10
  for (int round = 0; round < 10; ++round) {
#pragma GCC unroll 4
    for (auto& word : counters) {
      const Bits product0 = multiplyLowWords(word[0], multiplier0);
      const Bits product1 = multiplyLowWords(word[2], multiplier1);
      word[0] = (product1 >> 32) ^ word[1] ^ key0;
      word[1] = product1;
      word[2] = (product0 >> 32) ^ word[3] ^ key1;
      word[3] = product0;
    }
    key0 += Bits(0x9E3779B9U);
    key1 += Bits(0xBB67AE85U);
  }
  const Bits lowWord(0xFFFFFFFFU);
  std::array<RandomWords, Count> result;
#pragma GCC unroll 4
  for (std::size_t i = 0; i < Count; ++i) {
    result[i][0] = (counters[i][0] & lowWord) | (counters[i][1] << 32);
    result[i][1] = (counters[i][2] & lowWord) | (counters[i][3] << 32);
  }
  return result;
}

// Draw number `index` of `stream`, for the Count × Vector::size paths from `firstPath` on.
template <std::size_t Count>
RHEOKIN_INLINE std::array<RandomWords, Count> draw(std::uint64_t seed, std::uint64_t firstPath,
                                                   std::uint64_t index, Stream stream) {
  std::array<std::uint64_t, Bits::size> laneNumbers{};
  for (std::size_t lane = 0; lane < Bits::size; ++lane) laneNumbers[lane] = lane;
  const Bits lanes = Bits::load_unaligned(laneNumbers.data());
  std::array<std::array<Bits, 4>, Count> counters;
#pragma GCC unroll 4
  for (std::size_t i = 0; i < Count; ++i) {
    const Bits paths = lanes + Bits(firstPath + i * Bits::size);
    counters[i] = {paths, Bits(index), Bits(index >> 32U), Bits(static_cast<std::uint64_t>(stream))};
  }
  return philox(counters, seed);
}

// The number in [1, 2) with the given 52-bit fraction.
RHEOKIN_INLINE Vector withFraction(const Bits& fraction) {
  return std::bit_cast<Vector>(fraction | Bits(0x3FF0000000000000U));
}

// Uniform on the open interval (0, 1).
RHEOKIN_INLINE Vector uniform(const Bits& word) {
  return withFraction(word >> 12) - Vector(1 - 0x1p-53);
}

// Two independent standard normal numbers (Box and Muller, 1958).
inline std::array<Vector, 2> normalPair(const RandomWords& words) {
  const Vector radius = xsimd::sqrt(-2.0 * xsimd::log(uniform(words[0])));
  const auto [sine, cosine] = xsimd::sincos(2 * std::numbers::pi * uniform(words[1]));
  return {radius * cosine, radius * sine};
}

// Bounded increments y (c1 y² + c2), with y uniform on (-1/2, 1/2), that share their first five
// moments with the Gaussian (Öttinger, 1996). That is all that weak order 2 needs, and it costs
// no logarithm. One 64-bit word yields three of them.
class WeakIncrements {
 public:
  explicit WeakIncrements(double variance)
      : cubic_(kCubic * std::sqrt(variance)), linear_(kLinear * std::sqrt(variance)) {}

  // Increment `component` (0, 1 or 2) of a word, from 21 of its bits.
  RHEOKIN_INLINE Vector operator()(const Bits& word, int component) const {
    const Bits fraction = ((word << (21 * component)) >> 12) & Bits(0xFFFFF80000000U);
    const Vector y = withFraction(fraction) - Vector(1.5 - 0x1p-22);
    return y * (cubic_ * y * y + linear_);
  }

 private:
  // The positive solution of <W²> = 1 and <W⁴> = 3.
  static constexpr double kCubic = 14.1485537768466;
  static constexpr double kLinear = 1.21569221329054;

  double cubic_;
  double linear_;
};

// Gamma variates with `shape` ≥ 1 and unit scale, by rejection (Marsaglia and Tsang, 2000).
inline Vector gammaVariate(double shape, std::uint64_t seed, std::uint64_t firstPath, Stream stream) {
  const double mode = shape - 1.0 / 3;
  const double spread = 1 / std::sqrt(9 * mode);
  Vector result(0.0);
  for (std::uint64_t attempt = 0; xsimd::any(result == Vector(0.0)); ++attempt) {
    const Vector normal = normalPair(draw<1>(seed, firstPath, 2 * attempt, stream)[0])[0];
    const Vector threshold = xsimd::log(uniform(draw<1>(seed, firstPath, 2 * attempt + 1, stream)[0][0]));
    const Vector root = xsimd::max(1.0 + spread * normal, Vector(1e-100));
    const Vector cube = root * root * root;
    const Vector logAcceptance = 0.5 * normal * normal + mode * (1.0 - cube + xsimd::log(cube));
    const auto isFirstAccepted = (threshold < logAcceptance) && (result == Vector(0.0));
    result = xsimd::select(isFirstAccepted, mode * cube, result);
  }
  return result;
}

}  // namespace rheokin
