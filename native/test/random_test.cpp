#include "core/random.hpp"

#include "brownian/spring.hpp"
#include "test/support.hpp"

namespace rheokin {

TEST_CASE("Philox4x32-10 gives the known answers of Salmon et al.") {
  const auto encrypt = [](std::array<std::uint64_t, 4> counter, std::uint64_t key) {
    const RandomWords words =
        philox<1>({{{Bits(counter[0]), Bits(counter[1]), Bits(counter[2]), Bits(counter[3])}}}, key)[0];
    return std::array<std::uint64_t, 2>{words[0].get(0), words[1].get(Bits::size - 1)};
  };
  using Words = std::array<std::uint64_t, 2>;
  CHECK(encrypt({0, 0, 0, 0}, 0) == Words{0xe169c58d6627e8d5, 0x9b00dbd8bc57ac4c});
  CHECK(encrypt({0xffffffff, 0xffffffff, 0xffffffff, 0xffffffff}, 0xffffffffffffffff) ==
        Words{0x41c83b0e408f276d, 0x6d5451fda20bc7c6});
  CHECK(encrypt({0x243f6a88, 0x85a308d3, 0x13198a2e, 0x03707344}, 0x299f31d0a4093822) ==
        Words{0x94fdccebd16cfe09, 0x24126ea15001e420});
}

TEST_CASE("over all their values, the weak increments have the Gaussian's first five moments") {
  constexpr std::uint64_t kValues = 1U << 21U;
  const WeakIncrements increment(1);
  for (int component = 0; component < 3; ++component) {
    // The other components' bits are all set, and must not leak in.
    const auto shift = static_cast<unsigned>(43 - 21 * component);
    const std::uint64_t others = ~((kValues - 1) << shift);
    std::array<long double, 5> moments{};
    for (std::uint64_t value = 0; value < kValues; ++value) {
      const double w = increment(Bits(others | value << shift), component).get(0);
      long double power = 1.0L / kValues;
      for (long double& moment : moments) moment += power *= w;
    }
    const std::array<double, 5> gaussian = {0, 1, 0, 3, 0};
    for (std::size_t i = 0; i < 5; ++i) CHECK(std::abs(moments[i] - gaussian[i]) < 1e-10);
  }
}

TEST_CASE("gamma variates have the right mean and variance") {
  constexpr std::uint64_t kPaths = 1U << 18U;
  for (const double shape : {1.0, 3.0, 251.0}) {
    double first = 0;
    double second = 0;
    for (std::uint64_t path = 0; path < kPaths; path += Vector::size) {
      for (const double variate : splitLanes(gammaVariate(shape, {1}, path, 0, Stream::initialLength))) {
        first += (variate - shape) / kPaths;
        second += (variate - shape) * (variate - shape) / kPaths;
      }
    }
    CHECK(std::abs(first) < 5 * std::sqrt(shape / kPaths));
    CHECK(std::abs(second / shape - 1) < 5 * std::sqrt((2 + 6 / shape) / kPaths));
  }
}

TEST_CASE("exponential numbers are the logarithms of their bits") {
  for (std::uint64_t index = 0; index < 2000; ++index) {
    const RandomWords words = draw<1>({1}, 0, index, Stream::acceptance)[0];
    const std::array<Vector, 4> numbers = exponentialQuad(words);
    for (std::size_t i = 0; i < 4; ++i) {
      const auto bits = static_cast<double>((words[i / 2].get(0) >> (32 * (i % 2))) & 0x7FFFFFFFU);
      CHECK(std::abs(numbers[i].get(0) + std::log((bits + 0.5) * 0x1p-31)) < 2e-6);
    }
  }
}

TEST_CASE("single-precision normal numbers are the Box-Muller transform of their bits") {
  for (std::uint64_t index = 0; index < 2000; ++index) {
    const RandomWords words = draw<1>({1}, 0, index, Stream::increments)[0];
    const std::array<Vector, 4> normals = normalQuad(words, normalRadii(words));
    for (std::size_t half = 0; half < 2; ++half) {
      const auto ofRadius = static_cast<std::int32_t>(words[0].get(0) >> (32 * half));
      const auto ofAngle = static_cast<std::int32_t>(words[1].get(0) >> (32 * half));
      const double radius =
          std::copysign(std::sqrt(-2 * std::log(((ofRadius & 0x7FFFFFFF) + 0.5) * 0x1p-31)), ofRadius);
      const double angle = M_PI / 4 * ofAngle * 0x1p-31;
      const std::size_t swap = ofAngle & 1;
      CHECK(std::abs(normals[2 * half + swap].get(0) - radius * std::cos(angle)) < 4e-6);
      CHECK(std::abs(normals[2 * half + 1 - swap].get(0) - radius * std::sin(angle)) < 4e-6);
    }
  }
}

TEST_CASE("every spring's root is accurate both in the length and in its distance from the limit") {
  const std::map<std::string, long double (*)(long double)> forces = {
      {"fene", [](long double x) { return x / (1 - x * x); }},
      {"ilc", [](long double x) { return x * (1 - x * x / 3) / (1 - x * x); }},
      {"wlc", [](long double x) { return (1 / ((1 - x) * (1 - x)) - 1 + 4 * x) / 6; }}};
  for (const auto& [name, force] : forces) {
    const Spring spring(Settings({{"spring", name}, {"b", 1.0}}));
    double worst = 0;
    for (int i = 0; i <= 24; ++i) {
      const double h = 0.25 * std::pow(10, -i / 4.0);
      for (int j = -750; j <= 750; ++j) {
        // Dense near r = 1, where the first guess is worst.
        const double r = std::exp(7 * std::pow(j / 750.0, 3));
        long double low = 0;
        long double high = 1;
        for (int halving = 0; halving < 64; ++halving) {
          const long double x = (low + high) / 2;
          (x + h * force(x) < r ? low : high) = x;
        }
        const double length = r * spring.contraction(r * r, h).part[0].get(0);
        const long double beyondRounding = std::abs(length - low) - 1e-15L;
        worst = std::max(worst, static_cast<double>(beyondRounding / std::min(low, 1 - low)));
      }
    }
    CHECK(worst < 1e-8);
    const double atOrigin = 1 / (1 + 0.01 * spring.stiffness(0.0).part[0].get(0));
    CHECK(spring.contraction(0.0, 0.01).part[0].get(0) == doctest::Approx(atOrigin).epsilon(1e-9));

    const auto slope = static_cast<double>((force(0.8L + 1e-6L) - force(0.8L - 1e-6L)) / 2e-6L);
    CHECK(spring.slope(0.64).part[0].get(0) == doctest::Approx(slope).epsilon(1e-8));
    CHECK(spring.stiffness(0.64).part[0].get(0) ==
          doctest::Approx(static_cast<double>(force(0.8L) / 0.8L)).epsilon(1e-13));
  }
}

}  // namespace rheokin
