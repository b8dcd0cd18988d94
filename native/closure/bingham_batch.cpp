#include "closure/bingham_batch.hpp"

#include <numeric>

#include "closure/bingham.hpp"

namespace rheokin {
namespace {

// Time steps leave errors of up to this size, in the sum and below 0.
constexpr double kEigenvalueRounding = 1e-9;

void checkEigenvalues(std::span<const double> eigenvalues, std::size_t dim) {
  require(eigenvalues.size() % dim == 0, "expected dim numbers for each point");
  for (std::size_t point = 0; point * dim < eigenvalues.size(); ++point) {
    const std::span<const double> own = eigenvalues.subspan(point * dim, dim);
    const double sum = std::accumulate(own.begin(), own.end(), 0.0);
    if (std::abs(sum - 1) <= kEigenvalueRounding && std::ranges::min(own) >= -kEigenvalueRounding) continue;
    std::ostringstream message;
    message.precision(12);
    message << "expected numbers that are not negative and add up to 1, got " << own[0];
    for (const double value : own.subspan(1)) message << ", " << value;
    if (eigenvalues.size() > dim) message << " at point " << point;
    throw Failure(Failure::Kind::input, message.str());
  }
}

// The circle has the last two axes of the sphere. Lanes past the last point repeat it.
void closeVector(std::span<const double> eigenvalues, std::size_t dim, std::size_t first, double* output) {
  const std::size_t points = eigenvalues.size() / dim;
  const std::size_t lanes = std::min(Vector::size, points - first);
  const std::size_t firstAxis = 3 - dim;
  std::array<Vector, 3> moments = {Vector(0.0), Vector(0.0), Vector(0.0)};
  for (std::size_t i = 0; i < dim; ++i) {
    moments[firstAxis + i] = gatherLanes<Vector>([&](std::size_t lane) {
      return std::max(0.0, eigenvalues[(first + std::min(lane, lanes - 1)) * dim + i]);
    });
  }
  const BinghamState state = closeByBingham(moments, dim == 2);

  const auto write = [&](const Vector& quantity) {
    std::copy_n(splitLanes(quantity).begin(), lanes, output + first);
    output += points;
  };
  const Vector& last = state.multiplier[2];
  // Two infinite multipliers are equal.
  for (std::size_t i = firstAxis; i < 2; ++i)
    write(xsimd::select(state.multiplier[i] == last, Vector(0.0), state.multiplier[i] - last));
  for (std::size_t i = firstAxis; i < 3; ++i) {
    for (std::size_t j = i; j < 3; ++j) write(i == j ? state.own[i] : state.mixed[3 - i - j]);
  }
}

}  // namespace

std::vector<double> binghamOfBatch(const Settings& settings, const Job* job) {
  constexpr std::size_t kTaskPoints = 4096;
  const std::size_t dim = settings.count("dim", 2, 3);
  const std::span<const double> eigenvalues = settings.numbers("eigenvalues");
  checkEigenvalues(eigenvalues, dim);
  const std::size_t points = eigenvalues.size() / dim;
  std::vector<double> output(points * (dim - 1 + dim * (dim + 1) / 2));

  const auto closeRange = [&](std::size_t first, std::size_t end) {
    for (std::size_t point = first; point < end; point += Vector::size)
      closeVector(eigenvalues, dim, point, output.data());
  };
  if (job == nullptr) {
    closeRange(0, points);
    return output;
  }
  job->parallelFor(ceilDivide(points, kTaskPoints), 500 * static_cast<double>(points), [&](std::size_t task) {
    job->checkpoint();
    closeRange(task * kTaskPoints, std::min(points, (task + 1) * kTaskPoints));
  });
  return output;
}

}  // namespace rheokin
