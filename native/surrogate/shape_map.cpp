#include "surrogate/shape_map.hpp"

#include "surrogate/shape_network.hpp"
#include "surrogate/shape_table.hpp"

namespace rheokin {
namespace {

bool isTable(const Settings& settings) {
  return settings.choice("map", {"table", "network"}) == 0;
}

Vector totalOf(const AxisValues& values) {
  return values[0] + values[1] + values[2];
}

void swapWhere(const Vector::batch_bool_type& isSwapped, Vector& first, Vector& second) {
  const Vector before = first;
  first = xsimd::select(isSwapped, second, before);
  second = xsimd::select(isSwapped, before, second);
}

}  // namespace

ShapeSpace::ShapeSpace(const Settings& settings)
    : ball_(settings.count("dim", 1, 3), settings.number("b", 1e-3, 1e12)),
      scale_(static_cast<double>(dim()) + 3 * std::sqrt(ball_.b())) {}

SpringShape ShapeSpace::shapeAt(const Vector& stretch, const Vector& anisotropy,
                                const Vector& prolateness) const {
  if (dim() < 3) return {stretch, dim() == 2 ? anisotropy : Vector(0.0), Vector(0.0)};
  return {stretch, anisotropy * prolateness, 0.5 * anisotropy * (1.0 - prolateness)};
}

// Multiples of the powers of the root of x⁴ = x + 1 have a low discrepancy. An eighth of them are shorter
// than at rest. They are crowded towards the edges, where flows take them.
SpringShape ShapeSpace::scattered(std::size_t first) const {
  constexpr double kRoot = 1.2207440846057595;
  const auto coordinate = [&](int axis) {
    return gatherLanes<Vector>([&](std::size_t lane) {
      const double even = std::fmod(0.5 + static_cast<double>(first + lane) * std::pow(kRoot, -axis), 1.0);
      return axis == 1 ? even : (1 - std::cos(std::numbers::pi * even)) / 2;
    });
  };
  const Vector place = 8.0 * coordinate(1) - 1.0;
  const Vector share = place / 7.0;
  const Vector stretch =
      xsimd::select(place < Vector(0.0), -leastStretch() * place, share * share * (3.0 - 2.0 * share));
  return shapeAt(stretch, coordinate(2), coordinate(3));
}

AxisValues ShapeSpace::uncorrected(const AxisValues& deviations) const {
  const Vector excess = totalOf(deviations);
  const Vector room = (ball_.b() + 2) * ball_.rest() - excess;
  const Vector scale = xsimd::select(room > Vector(0.0), 1.0 / room, Vector(NAN));
  AxisValues stress;
  for (std::size_t i = 0; i < 3; ++i)
    stress[i] = i < dim() ? scale * ((ball_.b() + 2) * deviations[i] + excess) : Vector(0.0);
  return stress;
}

// Each coordinate is a difference of deviations, which keeps its digits in weak flow.
SpringShape ShapeSpace::shapeOf(const AxisValues& deviations) const {
  const auto dimensions = static_cast<double>(dim());
  const Vector excess = totalOf(deviations);
  const Vector grown = (ball_.b() + 2 + dimensions) * excess;  // (Z - dim) (b - tr C)
  const Vector room = (ball_.b() + 2) * ball_.rest() - excess;
  const Vector perTrace = 1.0 / (excess + dimensions * ball_.rest());
  const auto gapAfter = [&](std::size_t i) {
    return i + 1 < dim() ? perTrace * (deviations[i] - deviations[i + 1]) : Vector(0.0);
  };
  return {grown / (grown + (dimensions + scale_) * room), gapAfter(0), gapAfter(1)};
}

// Newton's method cannot reach the edges of the space, so they are taken a little way in.
AxisValues ShapeSpace::deviationsOf(const SpringShape& shape) const {
  const auto dimensions = static_cast<double>(dim());
  const Vector stretch = smaller(shape.stretch, Vector(1 - 1e-5));
  const Vector sum = (dimensions + scale_ * stretch) / (1.0 - stretch);
  const Vector trace = ball_.b() * sum / (ball_.b() + 2 + sum);
  const Vector least = (1.0 - shape.upperGap - 2.0 * shape.lowerGap) / dimensions;
  const AxisValues shares = {least + shape.lowerGap + shape.upperGap, least + shape.lowerGap, least};
  AxisValues deviations;
  for (std::size_t i = 0; i < 3; ++i)
    deviations[i] =
        i < dim() ? larger(trace * shares[i], Vector(1e-9 * ball_.rest())) - ball_.rest() : Vector(0.0);
  return deviations;
}

AxisValues ShapeSpace::exactCorrection(const SpringShape& shape) const {
  const AxisValues deviations = deviationsOf(shape);
  const AxisValues multipliers = ball_.multipliersOf(deviations);
  AxisValues correction = uncorrected(deviations);
  for (std::size_t i = 0; i < dim(); ++i)
    correction[i] = 2.0 * multipliers[i] * (ball_.rest() + deviations[i]) - correction[i];
  if (!std::isfinite(largestLane(totalOf(correction))))
    throw Failure(Failure::Kind::stalled, "the multipliers could not be found at every shape");
  return correction;
}

// Very near rest a fit's rounding would swamp the stress. The correction is linear there, so it is read
// further out along the same ray.
AxisValues ShapeMap::stressOf(AxisValues deviations) const {
  constexpr double kLinearReach = 1e-5;
  constexpr std::array<std::size_t, 3> kSortingNetwork = {0, 1, 0};
  const std::size_t comparisons = space_.dim() * (space_.dim() - 1) / 2;
  AxisValues stress = space_.uncorrected(deviations);
  std::array<Vector::batch_bool_type, 3> isSwapped;
  for (std::size_t k = 0; k < comparisons; ++k) {
    const std::size_t i = kSortingNetwork[k];
    swapWhere(isSwapped[k] = deviations[i] < deviations[i + 1], deviations[i], deviations[i + 1]);
  }
  const SpringShape shape = space_.shapeOf(deviations);
  const Vector distance =
      magnitude(shape.stretch) * (-1 / space_.leastStretch()) + shape.upperGap + shape.lowerGap;
  const Vector share = smaller(distance * (1 / kLinearReach), Vector(1.0));
  const Vector zoom = 1.0 / (share + 1e-300);
  AxisValues correction = correctionAt({zoom * shape.stretch, zoom * shape.upperGap, zoom * shape.lowerGap});
  for (std::size_t k = comparisons; k-- > 0;)
    swapWhere(isSwapped[k], correction[kSortingNetwork[k]], correction[kSortingNetwork[k] + 1]);
  for (std::size_t i = 0; i < space_.dim(); ++i) stress[i] += share * correction[i];
  return stress;
}

double ShapeMap::measureError(const Job& job) const {
  constexpr std::size_t kFirstUnseen = 1'000'000;
  constexpr std::size_t kShapes = 8192;
  std::vector<double> errors(kShapes / Vector::size);
  job.parallelFor(errors.size(), 1e5 * kShapes, [&](std::size_t task) {
    const SpringShape shape = space_.scattered(kFirstUnseen + task * Vector::size);
    const AxisValues exact = space_.exactCorrection(shape);
    const AxisValues fitted = correctionAt(shape);
    const AxisValues rest = space_.uncorrected(space_.deviationsOf(shape));
    Vector gap(0.0);
    Vector size(0.0);
    for (std::size_t i = 0; i < space_.dim(); ++i) {
      gap = larger(gap, magnitude(fitted[i] - exact[i]));
      size = larger(size, magnitude(rest[i] + exact[i]));
    }
    errors[task] = largestLane<Vector>(gap / size);
  });
  return std::ranges::max(errors);
}

std::shared_ptr<const ShapeMap> makeShapeMap(const Settings& settings) {
  require(settings.numbers("mapNumbers").size() == shapeMapSize(settings),
          "the map must have all its numbers");
  if (isTable(settings)) return std::make_shared<ShapeTable>(settings);
  return std::make_shared<ShapeNetwork>(settings);
}

std::vector<double> fitShapeMap(const Settings& settings, Job& job) {
  const ShapeSpace space(settings);
  std::vector<double> numbers =
      isTable(settings) ? ShapeTable::tabulate(space, job) : ShapeNetwork::train(space, job);
  numbers.push_back(makeShapeMap(settings.with({{"mapNumbers", numbers}}))->measureError(job));
  return numbers;
}

std::size_t shapeMapSize(const Settings& settings) {
  return isTable(settings) ? ShapeTable::sizeFor(settings.count("dim", 1, 3)) : Perceptron::kWeights;
}

}  // namespace rheokin
