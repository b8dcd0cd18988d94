// Baseline: Brownian dynamics of Öttinger's model in shear, one segment at a time, with the standard
// library's random numbers.
//
// usage: segments_scalar TAU_RATIO LAMBDA_MAX RATE DT STEPS SEGMENTS
// Prints the seconds taken and orientation.xx as JSON.
#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <numbers>
#include <random>
#include <vector>

namespace {

struct Segment {
  std::array<double, 3> u;
  double depth;  // from the nearer end of the chain
};

double meanProduct(const std::vector<Segment>& segments, std::size_t i, std::size_t j) {
  double sum = 0;
  for (const Segment& segment : segments) sum += segment.u[i] * segment.u[j];
  return sum / static_cast<double>(segments.size());
}

std::array<double, 3> direction(double x, double y, double z) {
  const double scale = 1 / std::sqrt(x * x + y * y + z * z);
  return {scale * x, scale * y, scale * z};
}

}  // namespace

int main(int count, char** arguments) {
  if (count != 7) return 2;
  std::array<double, 6> given{};
  for (std::size_t i = 0; i < given.size(); ++i) given[i] = std::strtod(arguments[i + 1], nullptr);
  const auto [tauRatio, limit, rate, dt, steps, size] = given;
  std::mt19937_64 generator(std::random_device{}());
  std::normal_distribution<double> gaussian;
  std::uniform_real_distribution<double> uniform;
  const auto normal = [&] { return gaussian(generator); };

  const auto start = std::chrono::steady_clock::now();
  std::vector<Segment> segments(static_cast<std::size_t>(size));
  for (Segment& own : segments) own = {direction(normal(), normal(), normal()), uniform(generator) / 2};
  double stretch = 1;
  for (auto step = static_cast<long>(steps); step > 0; --step) {
    const double square = stretch * stretch;
    const double retraction = tauRatio * (square - 1) / (square * (1 - square / (limit * limit)));
    const double spread = std::exp(retraction * dt);
    const double noise = std::sqrt(dt * (1 + std::max(retraction, 0.0)) / (3 * stretch));
    stretch *= 1 + dt * (rate * meanProduct(segments, 0, 1) - retraction);
    for (Segment& own : segments) own.depth = 0.5 - spread * (0.5 - own.depth);
    for (Segment& own : segments) {
      if (own.depth < 0) own = segments[generator() % segments.size()];
      const double depth = own.depth + std::sqrt(2 * dt) * std::numbers::inv_pi * normal();
      const double exponent = std::numbers::pi * std::numbers::pi * own.depth * depth / dt;
      const auto [x, y, z] = own.u;
      own.u =
          exponent < 30 && uniform(generator) < std::exp(-exponent)
              ? direction(normal(), normal(), normal())
              : direction(x + rate * dt * y + noise * normal(), y + noise * normal(), z + noise * normal());
      own.depth = std::min(std::abs(depth), 1 - std::abs(depth));
    }
  }
  const double value = meanProduct(segments, 0, 0);
  const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
  std::printf("{\"seconds\": %.9g, \"value\": %.9g}\n", elapsed.count(), value);
  return 0;
}
