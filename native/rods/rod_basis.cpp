#include "rods/rod_basis.hpp"

#include <numeric>

#include "basis/harmonic_values.hpp"
#include "core/density_grid.hpp"

namespace rheokin {
namespace {

// The start breaks a symmetry just as a rate of strain would.
Frame frameFor(std::span<const double> gradients, const RodStart& start, std::size_t dim) {
  std::vector<double> all(gradients.begin(), gradients.end());
  const Tensor deviation = tensorOf(start.deviation());
  if (!start.isIsotropic()) all.insert(all.begin(), deviation.data(), deviation.data() + kGradientSize);
  return bestFrame(all, static_cast<int>(dim));
}

template <class DirectionOf>
std::array<Vector, 3> gatherDirections(const DirectionOf& directionOf) {
  std::array<Eigen::Vector3d, Vector::size> lanes;
  for (std::size_t lane = 0; lane < Vector::size; ++lane) lanes[lane] = directionOf(lane);
  const auto along = [&](Index axis) {
    return gatherLanes<Vector>([&](std::size_t lane) { return lanes[lane](axis); });
  };
  return {along(0), along(1), along(2)};
}

}  // namespace

RodBasis::RodBasis(const Settings& settings)
    : law_(settings),
      start_(settings),
      degree_(static_cast<int>(settings.count("degree", 2, 1024))),
      frame_(frameFor(settings.numbers("gradients"), start_, law_.dim)),
      harmonics_(static_cast<int>(law_.dim), degree_, degree_, frame_.symmetry) {
  require(degree_ % 2 == 0, "degree must be even");
  index();
}

RodBasis RodBasis::widened() const {
  RodBasis wide = *this;
  wide.frame_.symmetry = Symmetry::none;
  wide.harmonics_ = Harmonics(harmonics_.dim(), degree_, degree_, Symmetry::none);
  wide.index();
  return wide;
}

void RodBasis::index() {
  first_ = {0, 0};
  crowdingWeights_ = {0};
  // On the sphere the weight is -2 (l - 1) / (l + 2) ((l - 3)!! / l!!)² (Doi and Edwards, 1978).
  double ratio = 1;
  for (int l = 2; l <= degree_; l += 2) {
    first_.push_back(first_.back() + harmonics_.size(l / 2));
    ratio *= std::max(l - 3, 1) / static_cast<double>(l);
    crowdingWeights_.push_back(law_.dim == 2 ? 1.0 / (1 - l * l) : -2.0 * (l - 1) / (l + 2) * ratio * ratio);
  }
  moments_.assign(harmonics_.size(1), Tensor::Zero());
  for (std::size_t component = 0; component < kComponents; ++component) {
    const auto i = static_cast<Index>(kRowOf[component]);
    const auto j = static_cast<Index>(kColumnOf[component]);
    const Tensor unit = strainRate(Eigen::Vector3d::Unit(i) * Eigen::Vector3d::Unit(j).transpose());
    const Sparse entries = harmonics_.quadratic(unit, 0, 1);
    for (Index k = 0; k < entries.cols(); ++k) moments_[k](i, j) = moments_[k](j, i) = entries.coeff(0, k);
  }
}

std::vector<Tensor> RodBasis::modes() const {
  std::vector<Tensor> modes = moments_;
  const bool isGeneral = frame_.symmetry == Symmetry::none && law_.dim == 3;
  const std::size_t spins = isGeneral ? 3 : frame_.symmetry == Symmetry::diagonal ? 0 : 1;
  for (std::size_t component = 3; component < 3 + spins; ++component) {
    const auto row = Eigen::Vector3d::Unit(static_cast<Index>(kRowOf[component]));
    modes.push_back(spin(row * Eigen::Vector3d::Unit(static_cast<Index>(kColumnOf[component])).transpose()));
  }
  return modes;
}

Sparse RodBasis::coupling(const Tensor& drift, int rowShell, int columnShell) const {
  const double factor = (law_.decayOf(2 * rowShell) - law_.decayOf(2 * columnShell) + law_.decayOf(2)) / 4;
  Sparse block = harmonics_.quadratic(factor * strainRate(drift), rowShell, columnShell);
  if (rowShell == columnShell) block += harmonics_.rotation(drift, rowShell);
  return block;
}

BlockTridiagonalSystem RodBasis::assemble(const Tensor& drift, double diffusivity, const Job& job) const {
  BlockTridiagonalSystem system;
  system.shells.resize(shells() - 1);
  system.hasUnitMass = true;
  system.forcing.setZero(unknowns());
  system.forcing.head(first(2)) = Dense(coupling(drift, 1, 0));
  job.parallelFor(system.shells.size(), 2e3 * static_cast<double>(unknowns()), [&](std::size_t task) {
    const int shell = static_cast<int>(task) + 1;
    BlockTridiagonalSystem::Shell& blocks = system.shells[task];
    blocks.first = first(shell);
    blocks.mass.resize(harmonics_.size(shell), harmonics_.size(shell));
    blocks.mass.setIdentity();
    blocks.diagonal = coupling(drift, shell, shell) - diffusivity * law_.decayOf(2 * shell) * blocks.mass;
    if (shell > 1) blocks.below = coupling(drift, shell, shell - 1);
    if (shell + 1 < shells()) blocks.above = coupling(drift, shell, shell + 1);
  });
  return system;
}

// c_p = <Y_p> under the density at time 0.
std::vector<double> RodBasis::start(const Job& job) const {
  std::vector<double> coefficients(unknowns());
  if (start_.isIsotropic()) return coefficients;
  const std::vector<RodStart::Node> nodes = start_.quadrature(degree_);
  const HarmonicValues table(harmonics_);
  AlignedVector<Vector> values(table.size());
  AlignedVector<Vector> sums(table.size(), Vector(0.0));
  for (std::size_t first = 0; first < nodes.size(); first += Vector::size) {
    job.checkpoint();
    const auto directionOf = [&](std::size_t lane) -> Eigen::Vector3d {
      return frame_.axes.transpose() * nodes[std::min(first + lane, nodes.size() - 1)].direction;
    };
    const auto weight = gatherLanes<Vector>(
        [&](std::size_t lane) { return first + lane < nodes.size() ? nodes[first + lane].weight : 0; });
    table.evaluate(gatherDirections(directionOf), values.data());
    for (std::size_t i = 1; i < sums.size(); ++i) sums[i] += weight * values[i];
  }
  for (std::size_t i = 1; i < sums.size(); ++i) coefficients[i - 1] = xsimd::hadd(sums[i]);
  return coefficients;
}

std::vector<double> RodBasis::density(const double* unknowns, const Settings& grid, const Job& job) const {
  const SphereGrid cells(grid, law_.dim);
  const HarmonicValues table(harmonics_);
  std::vector<double> result(cells.rows * cells.columns);
  job.parallelFor(cells.rows, static_cast<double>(2 * result.size() * table.size()), [&](std::size_t row) {
    AlignedVector<Vector> values(table.size());
    for (std::size_t first = 0; first < cells.columns; first += Vector::size) {
      job.checkpoint();
      const auto directionOf = [&](std::size_t lane) -> Eigen::Vector3d {
        const auto [x, y, z] = cells.direction(row, first + lane);
        return frame_.axes.transpose() * Eigen::Vector3d(x, y, z);
      };
      table.evaluate(gatherDirections(directionOf), values.data());
      const Vector sum = std::inner_product(values.begin() + 1, values.end(), unknowns, Vector(1.0));
      const auto lanes = splitLanes(sum / cells.wholeArea());
      std::copy_n(lanes.begin(), std::min(Vector::size, cells.columns - first),
                  &result[row * cells.columns + first]);
    }
  });
  return result;
}

}  // namespace rheokin
