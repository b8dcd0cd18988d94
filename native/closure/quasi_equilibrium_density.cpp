#include "closure/quasi_equilibrium_density.hpp"

#include "core/density_grid.hpp"

namespace rheokin {
namespace {

// (1 - Q² / b)^(b/2) exp(lambda : QQ), normalised.
class TiltedDensity {
 public:
  TiltedDensity(const QuasiEquilibriumSystem& system, std::span<const double> conformation) : b_(system.b()) {
    require(conformation.size() == kComponents, "a conformation has six components");
    Symmetric<Vector> u;
    for (std::size_t i = 0; i < kComponents; ++i)
      u[i] = Vector(conformation[i] - (i < system.dim() ? system.rest() : 0));
    const PrincipalAxes principal = system.axesOf(u.data());
    TiltedBall::Principal multipliers = system.principalStressOf(principal.values);
    for (std::size_t i = 0; i < system.dim(); ++i)
      multipliers[i] /= 2.0 * (system.rest() + principal.values[i]);
    lambda_ = principal.tensorWith(multipliers);
    logPartition_ = system.ball().logPartitionOf(multipliers);
    // Beyond so many deviations nothing is left.
    depth_ = 12 * std::sqrt(conformation[2]);
    typical_ = 0.1 / std::sqrt(conformation[0] * conformation[1]);
  }

  [[nodiscard]] Vector at(const Vector& x, const Vector& y, const Vector& z) const {
    const Vector share = (x * x + y * y + z * z) / b_;
    const Vector tilt = contract(lambda_, Symmetric<Vector>{x * x, y * y, z * z, x * y, x * z, y * z});
    const auto isInside = share < Vector(1.0);
    const Vector logSlack = xsimd::log1p(xsimd::select(isInside, -share, Vector(0.0)));
    return xsimd::select(isInside, xsimd::exp(b_ / 2 * logSlack + tilt - logPartition_), Vector(0.0));
  }

  // The integral along z, by tanh-sinh rules (Takahasi and Mori, 1974) that double until two agree.
  [[nodiscard]] Vector projectedAt(const Vector& x, const Vector& y, const Job& job) const {
    constexpr double kLastPlace = 3;
    constexpr int kFirstNodes = 48;
    constexpr int kMostNodes = kFirstNodes << 10;
    const Vector reach = smaller(xsimd::sqrt(larger(b_ - x * x - y * y, Vector(0.0))), Vector(depth_));
    Vector integral(0.0);
    for (int nodes = kFirstNodes; nodes <= kMostNodes; nodes *= 2) {
      job.checkpoint();
      const int stride = nodes == kFirstNodes ? 1 : 2;
      Vector sum(0.0);
      for (int node = stride - 1 - nodes; node <= nodes; node += stride) {
        const double place = kLastPlace * node / nodes;
        const double angle = std::numbers::pi / 2 * std::sinh(place);
        sum += std::cosh(place) / std::pow(std::cosh(angle), 2) * at(x, y, std::tanh(angle) * reach);
      }
      const Vector before = integral;
      integral = 0.5 * before + std::numbers::pi / 2 * kLastPlace / nodes * reach * sum;
      if (stride == 2 && xsimd::all(magnitude(integral - before) <= 1e-8 * (integral + typical_)))
        return integral;
    }
    throw Failure(Failure::Kind::stalled, "the density is too narrow along z to be projected");
  }

 private:
  double b_;
  Symmetric<Vector> lambda_;
  Vector logPartition_;
  double depth_;
  double typical_;
};

}  // namespace

std::vector<double> quasiEquilibriumDensity(const QuasiEquilibriumSystem& system, const Settings& settings,
                                            const Job& job) {
  const SquareGrid grid(settings, system.dim(), true);
  const TiltedDensity density(system, settings.numbers("conformation"));
  const bool isProjected = system.dim() == 3 && grid.layers == 1;
  std::vector<double> values(grid.layers * grid.rows * grid.columns);
  const double operations = (isProjected ? 2e4 : 100) * static_cast<double>(values.size());
  job.parallelFor(grid.layers * grid.rows, operations, [&](std::size_t line) {
    const Vector y(grid.placeOfLine(line)[0]);
    const Vector z(grid.placeOfLine(line)[1]);
    for (std::size_t first = 0; first < grid.columns; first += Vector::size) {
      const auto x = gatherLanes<Vector>([&](std::size_t lane) { return grid.centre(first + lane); });
      const auto lanes = splitLanes(isProjected ? density.projectedAt(x, y, job) : density.at(x, y, z));
      std::copy_n(lanes.begin(), std::min(Vector::size, grid.columns - first),
                  &values[line * grid.columns + first]);
    }
  });
  return values;
}

}  // namespace rheokin
