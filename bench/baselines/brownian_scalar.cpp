// Baseline: FENE dumbbells in shear by the predictor-corrector, one path at a time, with the standard
// library's Gaussian numbers and the trigonometric root of the cubic.
//
// usage: brownian_scalar B RATE DT STEPS PATHS
// Prints the seconds taken and stress.xy as JSON.
#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <random>

namespace {

using Connector = std::array<double, 3>;

double squaredLength(const Connector& q) {
  return q[0] * q[0] + q[1] * q[1] + q[2] * q[2];
}

// The root in [0, 1) of x³ - r x² - (1 + h) x + r, by Viète's formula.
double relativeLength(double r, double h) {
  const double third = r * (1.0 / 3);
  const double radius2 = third * third + (1 + h) * (1.0 / 3);
  const double radius = std::sqrt(radius2);
  const double cosine = third * (third * third + h / 2 - 1) / (radius2 * radius);
  return third + 2 * radius * std::sin(-std::asin(std::clamp(cosine, -1.0, 1.0)) * (1.0 / 3));
}

class Sampler {
 public:
  Sampler(double b, double rate, double dt) : b_(b), strain_(rate * dt), dt_(dt), gamma_(b / 2 + 1, 2) {}

  // Q_x F_y at the end of one path from rest.
  double shearStress(long steps) {
    Connector q = {normal_(engine_), normal_(engine_), normal_(engine_)};
    const double scale = std::sqrt(b_ / (squaredLength(q) + gamma_(engine_)));
    for (double& component : q) component *= scale;

    const double h = dt_ / 4;
    const double deviation = std::sqrt(dt_);
    const double inverseB = 1 / b_;
    for (long step = 0; step < steps; ++step) {
      const double pull = h / (1 - squaredLength(q) * inverseB);
      Connector right;
      for (std::size_t i = 0; i < 3; ++i) right[i] = (1 - pull) * q[i] + deviation * normal_(engine_);
      right[0] += strain_ / 2 * (q[1] + right[1] - pull * q[1]);
      const double r = std::sqrt(squaredLength(right) * inverseB);
      const double contraction = relativeLength(r, h) / r;
      for (std::size_t i = 0; i < 3; ++i) q[i] = contraction * right[i];
    }
    return q[0] * q[1] / (1 - squaredLength(q) * inverseB);
  }

 private:
  double b_;
  double strain_;
  double dt_;
  std::mt19937_64 engine_;
  std::normal_distribution<double> normal_;
  std::gamma_distribution<double> gamma_;
};

}  // namespace

int main(int count, char** arguments) {
  if (count != 6) return 2;
  const auto number = [&](int index) { return std::strtod(arguments[index], nullptr); };
  Sampler sampler(number(1), number(2), number(3));
  const auto steps = static_cast<long>(number(4));
  const auto paths = static_cast<long>(number(5));

  const auto start = std::chrono::steady_clock::now();
  double sum = 0;
  for (long path = 0; path < paths; ++path) sum += sampler.shearStress(steps);
  const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
  std::printf("{\"seconds\": %g, \"value\": %g}\n", elapsed.count(), sum / static_cast<double>(paths));
}
