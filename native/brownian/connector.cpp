#include "brownian/connector.hpp"

namespace rheokin {
namespace {

template <class QuadOfPart>
RHEOKIN_INLINE std::array<Wide, 4> quadsOf(const QuadOfPart& quadOfPart) {
  std::array<Wide, 4> numbers;
#pragma GCC unroll 4
  for (std::size_t part = 0; part < Wide::kParts; ++part) {
    const std::array<Vector, 4> quad = quadOfPart(part);
    for (std::size_t i = 0; i < quad.size(); ++i) numbers[i].part[part] = quad[i];
  }
  return numbers;
}

}  // namespace

std::array<Wide, 4> normalsOf(const std::array<RandomWords, Wide::kParts>& words) {
  std::array<Singles, Wide::kParts> radii;
#pragma GCC unroll 4
  for (std::size_t part = 0; part < Wide::kParts; ++part) radii[part] = normalRadii(words[part]);
  return quadsOf([&](std::size_t part) { return normalQuad(words[part], radii[part]); });
}

std::array<Wide, 4> drawExponentials(const Seed& seed, std::size_t bundle, std::uint64_t index,
                                     Stream stream) {
  const auto words = draw<Wide::kParts>(seed, bundle * Wide::kLanes, index, stream);
  return quadsOf([&](std::size_t part) { return exponentialQuad(words[part]); });
}

std::array<Wide, 2> drawUniforms(const Seed& seed, std::size_t bundle, std::uint64_t index, Stream stream) {
  const auto words = draw<Wide::kParts>(seed, bundle * Wide::kLanes, index, stream);
  std::array<Wide, 2> uniforms;
  for (std::size_t part = 0; part < Wide::kParts; ++part) {
    for (std::size_t i = 0; i < uniforms.size(); ++i) uniforms[i].part[part] = uniform(words[part][i]);
  }
  return uniforms;
}

}  // namespace rheokin
