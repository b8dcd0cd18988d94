// The start and the steps of a bundle of Brownian rods.
#pragma once

#include "brownian/connector.hpp"
#include "rods/rod_law.hpp"
#include "rods/rod_start.hpp"

namespace rheokin {

template <std::size_t Dim>
RHEOKIN_INLINE Connector<Dim> unitVector(const Connector<Dim>& v) {
  return scaled(1.0 / squareRoot(squaredLength(v)), v);
}

// The same noise keeps neighbouring directions alike, sign and all. Any vector then stands for its direction.
// A shipment is one part of a bundle, and directionsOf(point, bundle) gives that bundle.
template <std::size_t Dim, class DirectionsOf>
void packDirections(std::size_t shipment, std::size_t points, Vector* cargo,
                    const DirectionsOf& directionsOf) {
  for (std::size_t point = 0; point < points; ++point) {
    for (std::size_t i = 0; i < Dim; ++i)
      cargo[i * points + point] =
          directionsOf(point, shipment / Wide::kParts)[i].part[shipment % Wide::kParts];
  }
}

template <std::size_t Dim, class DirectionsOf>
void unpackDirections(std::size_t shipment, std::size_t points, const Vector* cargo,
                      const DirectionsOf& directionsOf) {
  for (std::size_t point = 0; point < points; ++point) {
    Vector length2(0.0);
    for (std::size_t i = 0; i < Dim; ++i) length2 += cargo[i * points + point] * cargo[i * points + point];
    const Vector scale = 1.0 / xsimd::sqrt(length2);
    for (std::size_t i = 0; i < Dim; ++i)
      directionsOf(point, shipment / Wide::kParts)[i].part[shipment % Wide::kParts] =
          scale * cargo[i * points + point];
  }
}

// A stretched Gaussian vector has the deformed density. It is also the envelope from which a Bingham density
// is sampled by rejection (Kent, Ganeiber and Mardia, 2018).
template <std::size_t Dim>
Connector<Dim> sampleRods(const RodStart& start, const Seed& seed, std::size_t bundle) {
  const Eigen::Vector3d& sharpness = start.sharpness();
  const bool rejects = !start.isDeformed() && !start.isIsotropic();
  Connector<Dim> local = zeros<Dim>();
  for (std::uint64_t attempt = 0; !isAtMost(0.5, squaredLength(local)); ++attempt) {
    const std::array<Wide, 4> normals = drawNormals(seed, bundle, attempt, Stream::initialDirection);
    Connector<Dim> trial;
    for (Index i = 0; i < Index{Dim}; ++i)
      trial[i] =
          (normals[i] + 1e-12) / std::sqrt(rejects ? 1 + 2 * sharpness(i) : std::max(1.0, sharpness(i)));
    trial = unitVector(trial);
    Wide form = 0.0;
    for (Index i = 0; i < Index{Dim}; ++i) form += sharpness(i) * trial[i] * trial[i];
    // The ratio of the two densities, over its greatest value.
    const auto chanceOf = [](const Vector& x) {
      return xsimd::exp((Dim - 1) / 2.0 - x +
                        Dim / 2.0 * xsimd::log((1.0 + 2.0 * x) / static_cast<double>(Dim)));
    };
    const Wide chance = rejects ? Wide::byPart(chanceOf, form) : 1.0;
    const Wide threshold =
        drawUniforms(seed, bundle, attempt, Stream::acceptance)[0] + 2.0 * squaredLength(local);
    for (std::size_t i = 0; i < Dim; ++i) local[i] = whereLess(threshold, chance, trial[i], local[i]);
  }
  Connector<Dim> rods = zeros<Dim>();
  for (Index i = 0; i < Index{Dim}; ++i) {
    for (Index k = 0; k < Index{Dim}; ++k) rods[i] += start.axes()(i, k) * local[k];
  }
  return rods;
}

// The increments of a short run of steps. A draw serves two bundles, and not two steps as a dumbbell's does,
// because the rods of a mean field take their steps one at a time.
template <std::size_t Dim>
class RodNoise {
 public:
  static constexpr std::size_t kMostSteps = 8;

  // Takes the step of the grid.
  RodNoise(const Seed& seed, double dt) : seed_(seed), increments_(dt) {}

  // Each step sums the increments of `stride` steps of the grid.
  [[gnu::noinline]] void drawPair(std::size_t pair, std::uint64_t word, std::size_t steps,
                                  std::uint64_t stride) {
    const WeakIncrements increments = increments_;
    const Seed seed = seed_;
    for (std::size_t step = 0; step < steps; ++step) {
      for (std::uint64_t summed = 0; summed < stride; ++summed) {
        const auto bits = draw<Wide::kParts>(seed, pair * Wide::kLanes, word++, Stream::increments);
#pragma GCC unroll 24
        for (std::size_t k = 0; k < 2 * Dim * Wide::kParts; ++k) {
          const std::size_t part = k % Wide::kParts;
          const std::size_t i = k / Wide::kParts % Dim;
          const std::size_t half = k / Wide::kParts / Dim;
          Vector& sum = noise_[half][step][i].part[part];
          const Vector value = increments(bits[part][half], static_cast<int>(i));
          sum = summed == 0 ? value : sum + value;
        }
      }
    }
  }

  [[nodiscard]] std::span<const Connector<Dim>> of(std::size_t bundle) const {
    return noise_[bundle % 2];
  }

 private:
  Seed seed_;
  WeakIncrements increments_;
  std::array<std::array<Connector<Dim>, kMostSteps>, 2> noise_;
};

// The coefficients of one Euler-Maruyama step. `Value` is double where all lanes share them.
template <std::size_t Dim, class Value>
struct RodStep {
  RodStep() = default;
  RodStep(const Gradient<Value>& drift, const Value& diffusivity, double dt)
      : noise(squareRoot(2.0 * diffusivity)), kept(1.0 - (Dim - 1.0) * dt * diffusivity) {
    for (std::size_t i = 0; i < kGradientSize; ++i) turn[i] = dt * drift[i];
  }

  // The Itô term stays although the rod is normalised, since it makes the bias five times smaller.
  RHEOKIN_INLINE Connector<Dim> operator()(const Connector<Dim>& u, const Connector<Dim>& increment) const {
    Connector<Dim> push;
    for (std::size_t i = 0; i < Dim; ++i) {
      push[i] = noise * increment[i];
      for (std::size_t j = 0; j < Dim; ++j) push[i] += turn[3 * i + j] * u[j];
    }
    const Wide along = kept - dot(u, push);
    for (std::size_t i = 0; i < Dim; ++i) push[i] += along * u[i];
    return unitVector(push);
  }

  Gradient<Value> turn;
  Value noise;
  Value kept;
};

// Algorithm 1 of Prieto (2012). It is of weak order 1, since the extrapolation holds only for averages.
template <std::size_t Dim, class Step>
RHEOKIN_INLINE Connector<Dim> extrapolatedPath(const Connector<Dim>& u, const Step& half, const Step& whole,
                                               const Connector<Dim>& first, const Connector<Dim>& second) {
  Connector<Dim> both;
  for (std::size_t i = 0; i < Dim; ++i) both[i] = first[i] + second[i];
  const Connector<Dim> coarse = whole(u, both);
  Connector<Dim> fine = half(half(u, first), second);
  for (std::size_t i = 0; i < Dim; ++i) fine[i] = 2.0 * fine[i] - coarse[i];
  return unitVector(fine);
}

}  // namespace rheokin
