// The noise of a short run of steps, for a bundle of single vectors: dumbbells or rods.
#pragma once

#include "brownian/connector.hpp"

namespace rheokin {

// A short run of steps of equal length. Every point of a field takes it with the same noise.
template <std::size_t Dim>
struct StepBatch {
  static constexpr std::size_t kMostSteps = 16;

  std::array<Connector<Dim>, kMostSteps> noise;
  std::array<double, kMostSteps + 1> gain;  // the factor on kappa before and after each step
  std::size_t steps = 0;
  double dt = 0;
};

// Where a batch's noise lies among the words, of which a draw holds two: one for each step of the grid.
struct WordRange {
  std::uint64_t first;
  std::uint64_t stride;
};

// `incrementsOf(index)` gives a function of the half of that draw, the component and the part.
template <std::size_t Dim, class Increments>
[[gnu::noinline]] void fillNoise(StepBatch<Dim>& batch, const WordRange words,
                                 const Increments incrementsOf) {
  const std::uint64_t endWord = words.first + batch.steps * words.stride;
  const int strideBits = std::countr_zero(words.stride);
  for (std::uint64_t index = words.first / 2; 2 * index < endWord; ++index) {
    const auto increment = incrementsOf(index);
#pragma GCC unroll 2
    for (std::uint64_t half = 0; half < 2; ++half) {
      const std::uint64_t word = 2 * index + half;
      if (word < words.first || word >= endWord) continue;
      Connector<Dim>& noise = batch.noise[(word - words.first) >> strideBits];
      const bool isFirstOfStep = ((word - words.first) & (words.stride - 1)) == 0;
#pragma GCC unroll 3
      for (std::size_t i = 0; i < Dim; ++i) {
#pragma GCC unroll 4
        for (std::size_t part = 0; part < Wide::kParts; ++part) {
          const Vector value = increment(half, i, part);
          noise[i].part[part] = isFirstOfStep ? value : noise[i].part[part] + value;
        }
      }
    }
  }
}

template <std::size_t Dim>
void drawBoundedNoise(StepBatch<Dim>& batch, const WordRange words, const Seed seed, std::size_t bundle,
                      const WeakIncrements increments) {
  fillNoise(batch, words, [=](std::uint64_t index) {
    return [=, bits = draw<Wide::kParts>(seed, bundle * Wide::kLanes, index, Stream::increments)](
               std::size_t half, std::size_t i, std::size_t part) {
      return increments(bits[part][half], static_cast<int>(i));
    };
  });
}

template <std::size_t Dim>
void drawGaussianNoise(StepBatch<Dim>& batch, const WordRange words, const Seed seed, std::size_t bundle,
                       double deviation) {
  fillNoise(batch, words, [=](std::uint64_t index) {
    // Four normal numbers serve two steps, except in three dimensions.
    std::array<std::array<Wide, 4>, Dim == 3 ? 2 : 1> normals;
    for (std::size_t i = 0; i < normals.size(); ++i)
      normals[i] = drawNormals(seed, bundle, 2 * index + i, Stream::increments);
    return [=](std::size_t half, std::size_t i, std::size_t part) {
      return deviation * normals[i / 2][2 * half + i % 2].part[part];
    };
  });
}

}  // namespace rheokin
