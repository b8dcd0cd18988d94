// Explicit steps of deterministic 2D FENE particles in shear, one particle at a time.
// Arguments: b, rate, bandwidth, dt, steps, particles. It prints its time, and the final <q_x q_x>.
//
// It has the savings that a scalar code would: particles come in pairs q and -q, and each kernel is found
// once.
#include <chrono>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <random>
#include <vector>

namespace {

struct Connector {
  double x = 0;
  double y = 0;
};

struct Kernels {
  double ofSame = 0;
  double ofOpposite = 0;
};

class Cloud {
 public:
  Cloud(double b, double bandwidth, std::size_t pairs) : b_(b), scale_(1 / (bandwidth * bandwidth)) {
    std::mt19937_64 generator(std::random_device{}());
    std::normal_distribution<double> gaussian;
    while (connectors_.size() < pairs) {
      const Connector q = {gaussian(generator), gaussian(generator)};
      if (q.x * q.x + q.y * q.y < b) connectors_.push_back(q);
    }
  }

  void step(double rate, double dt) {
    sumKernels();
    sumPushes();
    for (std::size_t i = 0; i < connectors_.size(); ++i) {
      Connector& q = connectors_[i];
      const double stiffness = 1 / (1 - (q.x * q.x + q.y * q.y) / b_);
      q.x += dt * (rate * q.y + (pushes_[i].x - stiffness * q.x) / 2);
      q.y += dt * (pushes_[i].y - stiffness * q.y) / 2;
    }
  }

  [[nodiscard]] double meanSquareX() const {
    double sum = 0;
    for (const Connector& q : connectors_) sum += q.x * q.x;
    return sum / static_cast<double>(connectors_.size());
  }

 private:
  void sumKernels() {
    const auto kernelOf = [&](double x, double y) { return std::exp(-scale_ * (x * x + y * y) / 2); };
    kernels_.clear();
    inverseSums_.assign(connectors_.size(), 0);
    for (std::size_t i = 0; i < connectors_.size(); ++i) {
      for (std::size_t j = 0; j <= i; ++j) {
        const Connector p = connectors_[i];
        const Connector q = connectors_[j];
        kernels_.push_back({kernelOf(p.x - q.x, p.y - q.y), kernelOf(p.x + q.x, p.y + q.y)});
        const double both = kernels_.back().ofSame + kernels_.back().ofOpposite;
        inverseSums_[i] += both;
        if (j < i) inverseSums_[j] += both;
      }
    }
    for (double& sum : inverseSums_) sum = 1 / sum;
  }

  void sumPushes() {
    pushes_.assign(connectors_.size(), {});
    const Kernels* kernels = kernels_.data();
    for (std::size_t i = 0; i < connectors_.size(); ++i) {
      for (std::size_t j = 0; j <= i; ++j, ++kernels) {
        const double weight = scale_ * (inverseSums_[i] + inverseSums_[j]);
        const double even = weight * (kernels->ofSame + kernels->ofOpposite);
        const double odd = weight * (kernels->ofSame - kernels->ofOpposite);
        const auto push = [&](std::size_t own, std::size_t other) {
          pushes_[own].x += even * connectors_[own].x - odd * connectors_[other].x;
          pushes_[own].y += even * connectors_[own].y - odd * connectors_[other].y;
        };
        push(i, j);
        if (j < i) push(j, i);
      }
    }
  }

  double b_;
  double scale_;
  std::vector<Connector> connectors_;
  std::vector<Connector> pushes_;
  std::vector<Kernels> kernels_;
  std::vector<double> inverseSums_;
};

}  // namespace

int main(int count, char** arguments) {
  if (count != 7) return 2;
  const auto number = [&](int i) { return std::strtod(arguments[i], nullptr); };
  Cloud cloud(number(1), number(3), static_cast<std::size_t>(number(6)) / 2);
  const auto start = std::chrono::steady_clock::now();
  for (int step = 0; step < number(5); ++step) cloud.step(number(2), number(4));
  const std::chrono::duration<double> time = std::chrono::steady_clock::now() - start;
  std::printf("{\"seconds\": %g, \"value\": %.10g}\n", time.count(), cloud.meanSquareX());
}
