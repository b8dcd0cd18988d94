#include "surrogate/shape_network.hpp"

namespace rheokin {

namespace {

// The stretch is warped, so that the shapes near rest are not crowded together when b is large.
std::array<Vector, 3> inputsOf(const SpringShape& shape, const ShapeSpace& space) {
  return {xsimd::log1p(-0.6 / space.leastStretch() * shape.stretch), shape.upperGap, shape.lowerGap};
}

}  // namespace

ShapeNetwork::ShapeNetwork(const Settings& settings)
    : ShapeMap(settings),
      perceptron_(Eigen::Map<const Column>(settings.numbers("mapNumbers").data(), Perceptron::kWeights)),
      meanAtRest_(perceptron_({Vector(0.0), Vector(0.0), Vector(0.0)})[0]) {}

std::vector<double> ShapeNetwork::train(const ShapeSpace& space, Job& job) {
  // Across a smaller gap the difference would be mostly rounding.
  constexpr double kLeastGap = 1e-4;
  const Index samples = 256 << space.dim();
  Dense inputs(samples, 3);
  Dense outputs = Dense::Zero(samples, 3);
  job.parallelFor(samples / Vector::size, 1e5 * static_cast<double>(samples), [&](std::size_t task) {
    const auto first = static_cast<Index>(task * Vector::size);
    SpringShape shape = space.scattered(first);
    if (space.dim() > 1) shape.upperGap += kLeastGap * (1.0 - 3.0 * shape.upperGap);
    if (space.dim() > 2) shape.lowerGap += kLeastGap * (1.0 - 3.0 * shape.lowerGap);
    const AxisValues exact = space.exactCorrection(shape);
    for (Index i = 0; i < 3; ++i) storeLanes(&inputs(first, i), inputsOf(shape, space)[i]);
    storeLanes<Vector>(&outputs(first, 0),
                       (exact[0] + exact[1] + exact[2]) / static_cast<double>(space.dim()));
    if (space.dim() > 1) storeLanes<Vector>(&outputs(first, 1), (exact[0] - exact[1]) / shape.upperGap);
    if (space.dim() > 2) storeLanes<Vector>(&outputs(first, 2), (exact[1] - exact[2]) / shape.lowerGap);
  });
  const Column weights = Perceptron::train(inputs, outputs, job);
  return {weights.begin(), weights.end()};
}

AxisValues ShapeNetwork::correctionAt(const SpringShape& shape) const {
  const auto [mean, upperSlope, lowerSlope] = perceptron_(inputsOf(shape, space()));
  const Vector upper = upperSlope * shape.upperGap;
  const Vector lower = lowerSlope * shape.lowerGap;
  const Vector least = mean - meanAtRest_ - (upper + 2.0 * lower) / static_cast<double>(space().dim());
  return {least + lower + upper, least + lower, least};
}

}  // namespace rheokin
