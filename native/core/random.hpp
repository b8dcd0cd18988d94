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
enum class Stream : std::uint32_t {
  increments,
  initialDirection,
  initialLength,
  acceptance,
  trialStep,
  startAxis
};

// The series of one seed are independent, as the levels and batches of one run must be.
struct Seed {
  static constexpr std::uint32_t kSeries = 1U << 24U;

  std::uint64_t key = 0;
  std::uint32_t series = 0;
};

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

RHEOKIN_INLINE std::array<Bits, 4> counterOf(const Seed& seed, const Bits& paths, const Bits& index,
                                             Stream stream) {
  return {paths, index, index >> 32,
          Bits(std::uint64_t{seed.series} << 8U | static_cast<std::uint32_t>(stream))};
}

// Draw number `index` of `stream`, for the Count × Vector::size paths from `firstPath` on.
template <std::size_t Count>
RHEOKIN_INLINE std::array<RandomWords, Count> draw(const Seed& seed, std::uint64_t firstPath,
                                                   std::uint64_t index, Stream stream) {
  std::array<std::uint64_t, Bits::size> laneNumbers{};
  for (std::size_t lane = 0; lane < Bits::size; ++lane) laneNumbers[lane] = lane;
  const Bits lanes = Bits::load_unaligned(laneNumbers.data());
  std::array<std::array<Bits, 4>, Count> counters;
#pragma GCC unroll 4
  for (std::size_t i = 0; i < Count; ++i) {
    counters[i] = counterOf(seed, lanes + Bits(firstPath + i * Bits::size), Bits(index), stream);
  }
  return philox(counters, seed.key);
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

using Singles = xsimd::batch<float>;
using Integers = xsimd::batch<std::int32_t>;

// ln x for a normal positive x = m 2^n, by the series of atanh((m - 1) / (m + 1)) with m between sqrt(1/2)
// and sqrt(2). It is twice as fast as xsimd's, which has special cases to look for.
RHEOKIN_INLINE Singles plainLog(const Singles& x) {
  const Integers rootHalf(std::bit_cast<std::int32_t>(std::numbers::sqrt2_v<float> / 2));
  const Integers shifted = std::bit_cast<Integers>(x) - rootHalf;
  const auto m = std::bit_cast<Singles>((shifted & Integers(0x007FFFFF)) + rootHalf);
  const Singles s = (m - 1.0F) / (m + 1.0F);
  const Singles s2 = s * s;
  const Singles series = 2.0F + s2 * (2.0F / 3 + s2 * (2.0F / 5 + s2 * (2.0F / 7 + s2 * (2.0F / 9))));
  return s * series + std::numbers::ln2_v<float> * xsimd::to_float(shifted >> 23);
}

// ln u for two uniform numbers u in each lane, of 31 bits each.
RHEOKIN_INLINE Singles logOfUniforms(const Bits& word) {
  const auto bits = std::bit_cast<Integers>(word) & Integers(0x7FFFFFFF);
  return plainLog((xsimd::to_float(bits) + 0.5F) * 0x1p-31F);
}

// The slow half of normalQuad, which a caller can begin for several words before it needs the first.
RHEOKIN_INLINE Singles normalRadii(const RandomWords& words) {
  return xsimd::sqrt(-2.0F * logOfUniforms(words[0]));
}

// Four standard normal numbers by the same transform in single precision, which costs a quarter as much.
// They reach 6.6 deviations, and their moments are right to about 1e-7.
RHEOKIN_INLINE std::array<Vector, 4> normalQuad(const RandomWords& words, const Singles& radius) {
  const auto ofRadius = std::bit_cast<Integers>(words[0]);
  const auto ofAngle = std::bit_cast<Integers>(words[1]);
  // On a quarter of the circle Taylor's series suffice. A sign and a swap reach the other three.
  const Singles angle = xsimd::to_float(ofAngle) * (std::numbers::pi_v<float> / 4 * 0x1p-31F);
  const Singles a2 = angle * angle;
  const Singles sine =
      angle * (1.0F - a2 * (1.0F / 6 - a2 * (1.0F / 120 - a2 * (1.0F / 5040 - a2 * (1.0F / 362880)))));
  const Singles cosine = 1.0F - a2 * (0.5F - a2 * (1.0F / 24 - a2 * (1.0F / 720 - a2 * (1.0F / 40320))));
  const Singles reach = xsimd::copysign(0x1p27F * radius, xsimd::to_float(ofRadius));
  const auto isSwapped = (ofAngle & Integers(1)) == Integers(1);
  const Integers along = xsimd::to_int(reach * cosine);
  const Integers across = xsimd::to_int(reach * sine);

  // Each half of a lane is widened as a fixed-point number, so that no value changes its lane.
  const auto unsign = [](const Integers& value) {
    return std::bit_cast<Bits>(value) ^ Bits(0x8000000080000000U);
  };
  const auto widen = [](const Bits& fraction) {
    return 32.0 * withFraction(fraction & Bits(0xFFFFFFFF00000U)) - Vector(48.0);
  };
  const Bits first = unsign(xsimd::select(isSwapped, across, along));
  const Bits second = unsign(xsimd::select(isSwapped, along, across));
  return {widen(first << 20), widen(second << 20), widen(first >> 12), widen(second >> 12)};
}

// Four exponential numbers of mean 1, in single precision. They are above 0, and reach 22.
RHEOKIN_INLINE std::array<Vector, 4> exponentialQuad(const RandomWords& words) {
  std::array<Vector, 4> quad;
  for (std::size_t i = 0; i < words.size(); ++i) {
    const Singles value = -logOfUniforms(words[i]);
    const auto fixed = std::bit_cast<Bits>(xsimd::to_int(0x1p26F * value));
    const auto widen = [](const Bits& fraction) {
      return 64.0 * (withFraction(fraction & Bits(0xFFFFFFFF00000U)) - Vector(1 - 0x1p-33));
    };
    quad[2 * i] = widen(fixed << 20);
    quad[2 * i + 1] = widen(fixed >> 12);
  }
  return quad;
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
// It takes as many draws as it needs, from `firstIndex` on.
inline Vector gammaVariate(double shape, const Seed& seed, std::uint64_t firstPath, std::uint64_t firstIndex,
                           Stream stream) {
  const double mode = shape - 1.0 / 3;
  const double spread = 1 / std::sqrt(9 * mode);
  Vector result(0.0);
  for (std::uint64_t index = firstIndex; xsimd::any(result == Vector(0.0)); index += 2) {
    const Vector normal = normalPair(draw<1>(seed, firstPath, index, stream)[0])[0];
    const Vector threshold = xsimd::log(uniform(draw<1>(seed, firstPath, index + 1, stream)[0][0]));
    const Vector root = xsimd::max(1.0 + spread * normal, Vector(1e-100));
    const Vector cube = root * root * root;
    const Vector logAcceptance = 0.5 * normal * normal + mode * (1.0 - cube + xsimd::log(cube));
    const auto isFirstAccepted = (threshold < logAcceptance) && (result == Vector(0.0));
    result = xsimd::select(isFirstAccepted, mode * cube, result);
  }
  return result;
}

}  // namespace rheokin
