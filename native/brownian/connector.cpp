#include "brownian/connector.hpp"

namespace rheokin {

std::array<Wide, 4> normalsOf(const std::array<RandomWords, Wide::kParts>& words) {
  std::array<Wide, 4> normals;
#pragma GCC unroll 4
  for (std::size_t part = 0; part < Wide::kParts; ++part) {
    const std::array<Vector, 4> quad = normalQuad(words[part]);
    for (std::size_t i = 0; i < quad.size(); ++i) normals[i].part[part] = quad[i];
  }
  return normals;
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
