#include "surrogate/shape_table.hpp"

#include <Eigen/Core>
#include <atomic>

namespace rheokin {
namespace {

// The cells along each axis. The stretch has its own on each side of rest, so that rest is a node.
constexpr std::size_t kShortCells = 20;
constexpr std::size_t kLongCells = 56;
constexpr std::size_t kStretchNodes = kShortCells + kLongCells + 2;
// A node has room for three corrections, and is a whole SIMD vector.
constexpr std::size_t kNodeSize = 4;
constexpr std::size_t kStencil = 4;

constexpr std::size_t anisotropyNodes(std::size_t dim) {
  return dim == 1 ? 1 : dim == 2 ? 129 : 41;
}
constexpr std::size_t prolatenessNodes(std::size_t dim) {
  return dim == 3 ? 41 : 1;
}

}  // namespace

// The first of the four nodes around a place, and their Lagrange weights, lane by lane.
struct CubicStencil {
  using Lanes = std::array<double, Vector::size>;

  // A place that is NaN counts as 0.
  CubicStencil(const Vector& share, const Vector& cells) {
    const Vector place = xsimd::select(share > Vector(0.0), smaller(share, Vector(1.0)) * cells, Vector(0.0));
    const Vector start = smaller(larger(xsimd::floor(place) - 1.0, Vector(0.0)), cells - 3.0);
    const Vector t = place - start;
    const Vector early = t * (t - 1.0);
    const Vector late = (t - 2.0) * (t - 3.0);
    first = start;
    weights = {splitLanes<Vector>((1.0 - t) * late * (1.0 / 6)), splitLanes<Vector>(0.5 * t * late),
               splitLanes<Vector>(0.5 * early * (3.0 - t)),
               splitLanes<Vector>(early * (t - 2.0) * (1.0 / 6))};
  }

  Vector first;
  std::array<Lanes, kStencil> weights;
};

ShapeTable::ShapeTable(const Settings& settings)
    : ShapeMap(settings),
      numbers_(settings.numbers("mapNumbers").begin(), settings.numbers("mapNumbers").end()) {}

std::size_t ShapeTable::sizeFor(std::size_t dim) {
  return kNodeSize * kStretchNodes * anisotropyNodes(dim) * prolatenessNodes(dim);
}

std::vector<double> ShapeTable::tabulate(const ShapeSpace& space, Job& job) {
  const std::size_t rows = anisotropyNodes(space.dim());
  const std::size_t columns = prolatenessNodes(space.dim());
  const std::size_t nodes = kStretchNodes * rows * columns;
  const auto shareOf = [](std::size_t index, std::size_t count) {
    return static_cast<double>(index % count) / static_cast<double>(std::max<std::size_t>(count - 1, 1));
  };
  const auto stretchOf = [&](std::size_t layer) {
    return layer <= kLongCells ? shareOf(layer, kLongCells + 1)
                               : space.leastStretch() * shareOf(layer - kLongCells - 1, kShortCells + 1);
  };
  std::vector<double> numbers(sizeFor(space.dim()));
  std::atomic<std::size_t> done = 0;
  job.parallelFor(ceilDivide(nodes, Vector::size), 1e5 * static_cast<double>(nodes), [&](std::size_t task) {
    const std::size_t first = task * Vector::size;
    const auto atNodes = [&](const auto& valueOf) {
      return gatherLanes<Vector>(
          [&](std::size_t lane) { return valueOf(std::min(first + lane, nodes - 1)); });
    };
    const AxisValues correction = space.exactCorrection(
        space.shapeAt(atNodes([&](std::size_t node) { return stretchOf(node / (rows * columns)); }),
                      atNodes([&](std::size_t node) { return shareOf(node / columns, rows); }),
                      atNodes([&](std::size_t node) { return shareOf(node, columns); })));
    for (std::size_t node = first; node < std::min(first + Vector::size, nodes); ++node) {
      for (std::size_t i = 0; i < 3; ++i)
        numbers[kNodeSize * node + i] = splitLanes(correction[i])[node - first];
    }
    job.setProgress(static_cast<double>(done += Vector::size) / static_cast<double>(nodes));
  });
  return numbers;
}

AxisValues ShapeTable::correctionAt(const SpringShape& shape) const {
  if (space().dim() == 3) return interpolate<3>(shape);
  return space().dim() == 2 ? interpolate<2>(shape) : interpolate<1>(shape);
}

// The weights are found for all lanes at once, and each lane's sum has its three corrections in one vector.
template <std::size_t Dim>
AxisValues ShapeTable::interpolate(const SpringShape& shape) const {
  constexpr std::size_t kRows = anisotropyNodes(Dim);
  constexpr std::size_t kColumns = prolatenessNodes(Dim);
  const auto isShort = shape.stretch < Vector(0.0);
  const Vector anisotropy = shape.upperGap + 2.0 * shape.lowerGap;
  const CubicStencil layers(xsimd::select(isShort, shape.stretch / space().leastStretch(), shape.stretch),
                            xsimd::select(isShort, Vector(kShortCells), Vector(kLongCells)));
  const CubicStencil rows(anisotropy, Vector(std::max<double>(kRows - 1, 3)));
  const CubicStencil columns(Dim == 3 ? shape.upperGap / (anisotropy + 1e-300) : Vector(0.0),
                             Vector(std::max<double>(kColumns - 1, 3)));
  const Vector firstLayer = layers.first + xsimd::select(isShort, Vector(kLongCells + 1), Vector(0.0));
  const auto corners =
      splitLanes<Vector>((firstLayer * Vector(kRows) + rows.first) * Vector(kColumns) + columns.first);

  std::array<Eigen::Array4d, Vector::size> sums;
  for (std::size_t lane = 0; lane < Vector::size; ++lane) {
    const double* corner = &numbers_[kNodeSize * static_cast<std::size_t>(corners[lane])];
    const auto across = [&](const CubicStencil& axis, bool isPresent, const auto& valueAt) -> Eigen::Array4d {
      if (!isPresent) return valueAt(0);
      return (axis.weights[0][lane] * valueAt(0) + axis.weights[1][lane] * valueAt(1)) +
             (axis.weights[2][lane] * valueAt(2) + axis.weights[3][lane] * valueAt(3));
    };
    sums[lane] = across(layers, true, [&](std::size_t layer) {
      return across(rows, Dim > 1, [&](std::size_t row) {
        return across(columns, Dim > 2, [&](std::size_t column) {
          return Eigen::Map<const Eigen::Array4d>(corner +
                                                  kNodeSize * ((layer * kRows + row) * kColumns + column));
        });
      });
    });
  }
  AxisValues correction;
  for (std::size_t i = 0; i < 3; ++i)
    correction[i] =
        gatherLanes<Vector>([&](std::size_t lane) { return sums[lane](static_cast<Eigen::Index>(i)); });
  return correction;
}

}  // namespace rheokin
