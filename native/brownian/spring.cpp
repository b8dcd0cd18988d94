#include "brownian/spring.hpp"

namespace rheokin {
namespace {

Spring::Law lawFrom(const Settings& settings, double b) {
  const std::array<Spring::Law, 4> laws = {HookeanSpring{}, FeneSpring{b}, InverseLangevinSpring{{b}},
                                           WormLikeSpring{b}};
  return laws[settings.choice("spring", {"hookean", "fene", "ilc", "wlc"})];
}

}  // namespace

Spring::Spring(const Settings& settings)
    : b_(settings.text("spring") == "hookean" ? HUGE_VAL : settings.number("b", 1e-3, 1e12)),
      law_(lawFrom(settings, b_)) {}

Wide Spring::stiffness(const Wide& length2) const {
  return std::visit([&](const auto& law) { return law.stiffness(length2); }, law_);
}

Wide Spring::slope(const Wide& length2) const {
  return std::visit([&](const auto& law) { return law.slope(length2); }, law_);
}

Wide Spring::contraction(const Wide& right2, double h) const {
  return std::visit([&](const auto& law) { return law.contraction(right2, h); }, law_);
}

// Under the envelope (1 - x²)^n, x² ~ Beta(dim/2, n + 1), which is g² / (g² + 2 Gamma(n + 1)) for a normal
// vector g. That proposal is accepted with the probability exp(-excessEnergy), which is above a third on
// average.
std::array<Vector, 3> Spring::sampleAtRest(std::size_t dim, const Seed& seed, std::uint64_t firstPath,
                                           std::size_t link) const {
  const double envelope = std::visit([](const auto& law) { return law.envelope(); }, law_);
  std::array<Vector, 3> sample = {Vector(0.0), Vector(0.0), Vector(0.0)};
  Vector::batch_bool_type isPending(true);
  for (std::uint64_t index = std::uint64_t{link} << 40U; xsimd::any(isPending); index += 1U << 20U) {
    std::array<Vector, 3> normal;
    std::array<Vector, 2> pair;
    Vector normal2(0.0);
    for (std::size_t i = 0; i < dim; ++i) {
      if (i % 2 == 0) pair = normalPair(draw<1>(seed, firstPath, index + i / 2, Stream::initialDirection)[0]);
      normal[i] = pair[i % 2];
      normal2 += normal[i] * normal[i];
    }
    Vector scale(1.0);
    if (isBounded()) {
      const Vector gamma = gammaVariate(envelope + 1, seed, firstPath, index, Stream::initialLength);
      scale = xsimd::sqrt(b_ / (normal2 + 2.0 * gamma));
    }
    for (std::size_t i = 0; i < dim; ++i) sample[i] = xsimd::select(isPending, scale * normal[i], sample[i]);

    const Vector length2 = scale * scale * normal2;
    const Vector excess = std::visit([&](const auto& law) { return law.excessEnergy(length2); }, law_);
    if (xsimd::all(excess == Vector(0.0))) break;
    const Vector chance = uniform(draw<1>(seed, firstPath, index, Stream::acceptance)[0][0]);
    isPending = isPending & (xsimd::log(chance) > -excess);
  }
  return sample;
}

}  // namespace rheokin
