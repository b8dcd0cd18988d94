// Baseline: Brownian rods in shear by Euler-Maruyama, one at a time, with the standard library's Gaussian
// numbers.
//
// usage: rods_scalar U RATE DT STEPS RODS
// Prints the seconds taken and orientation.xx as JSON.
#include <array>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <random>
#include <vector>

namespace {

using Rod = std::array<double, 3>;
using Matrix = std::array<Rod, 3>;

double dot(const Rod& a, const Rod& b) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

Rod unit(const Rod& v) {
  const double scale = 1 / std::sqrt(dot(v, v));
  return {scale * v[0], scale * v[1], scale * v[2]};
}

Matrix secondMoment(const std::vector<Rod>& rods) {
  Matrix sum{};
  const double share = 1 / static_cast<double>(rods.size());
  for (const Rod& u : rods) {
    for (std::size_t i = 0; i < 3; ++i) {
      for (std::size_t j = 0; j < 3; ++j) sum[i][j] += share * u[i] * u[j];
    }
  }
  return sum;
}

}  // namespace

int main(int count, char** arguments) {
  if (count != 6) return 2;
  const auto argument = [&](int i) { return std::strtod(arguments[i], nullptr); };
  const double potential = 3 * argument(1);
  const double dt = argument(3);
  const auto steps = static_cast<std::size_t>(argument(4));
  std::mt19937_64 generator(std::random_device{}());
  std::normal_distribution<double> normal(0, std::sqrt(2 * dt));
  const auto noise = [&] { return Rod{normal(generator), normal(generator), normal(generator)}; };

  const auto start = std::chrono::steady_clock::now();
  std::vector<Rod> rods(static_cast<std::size_t>(argument(5)));
  for (Rod& u : rods) u = unit(noise());
  for (std::size_t step = 0; step < steps; ++step) {
    Matrix turn = potential > 0 ? secondMoment(rods) : Matrix{};
    for (Rod& row : turn) {
      for (double& entry : row) entry *= potential * dt;
    }
    turn[0][1] += argument(2) * dt;
    for (Rod& u : rods) {
      Rod push = noise();
      for (std::size_t i = 0; i < 3; ++i) push[i] += dot(turn[i], u);
      const double along = 1 - 2 * dt - dot(u, push);
      u = unit({push[0] + along * u[0], push[1] + along * u[1], push[2] + along * u[2]});
    }
  }
  const double value = secondMoment(rods)[0][0];
  const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
  std::printf("{\"seconds\": %.9g, \"value\": %.9g}\n", elapsed.count(), value);
  return 0;
}
