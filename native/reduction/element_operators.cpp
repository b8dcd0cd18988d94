// Multilinear elements on a box of connectors (Ammar, Ryckelynck, Chinesta and Keunings, 2006), and on the
// circle. The weak form is conservative, since the printed one loses mass:
//
//   d/dt ∫ psi v = ∫ grad v · (drift psi - D grad psi).
//
// The masses are lumped, and the nodal values of the density at rest are taken to be steady.
#include <numbers>

#include "reduction/discretisations.hpp"

namespace rheokin {
namespace {

constexpr std::array<double, 2> kGaussShares = {0.5 - std::numbers::inv_sqrt3 / 2,
                                                0.5 + std::numbers::inv_sqrt3 / 2};

// The shape functions of a cell's nodes at one point of its rule.
struct ElementPoint {
  std::vector<Index> nodes;
  Column values;
  Eigen::Matrix3Xd slopes;
  double weight;
};

class ElementAssembly {
 public:
  ElementAssembly(AffineLaw law, Index nodes) : entries_(law.terms()), masses_(Column::Zero(nodes)) {
    terms_.outputs.assign(law.terms(), Dense::Zero(kObservables, 1 + nodes));
    terms_.law = std::move(law);
  }

  [[nodiscard]] const AffineLaw& law() const { return terms_.law; }

  void addMass(const ElementPoint& point) { masses_(point.nodes) += point.weight * point.values; }

  // `observation` is that of one molecule at the point.
  void add(std::size_t term, const ElementPoint& point, const Eigen::Vector3d& drift,
           const Eigen::Vector3d& diffusivities, const Column& observation) {
    const Dense fluxes = drift * point.values.transpose() - diffusivities.asDiagonal() * point.slopes;
    const Dense local = point.weight * point.slopes.transpose() * fluxes;
    for (Index j = 0; j < local.cols(); ++j) {
      terms_.outputs[term].col(1 + point.nodes[j]) += point.weight * point.values(j) * observation;
      for (Index i = 0; i < local.rows(); ++i)
        entries_[term].emplace_back(point.nodes[i], point.nodes[j], local(i, j));
    }
  }

  // The unknowns are sqrt(mass) (psi - rest).
  AffineOperator finish(const Column& unscaledRest, std::vector<Index> shells) {
    const Index size = masses_.size();
    const Column rest = unscaledRest / masses_.dot(unscaledRest);
    const Column scales = masses_.cwiseSqrt().cwiseInverse();
    for (std::size_t term = 0; term < entries_.size(); ++term) {
      Sparse matrix(size, size);
      matrix.setFromTriplets(entries_[term].begin(), entries_[term].end());
      terms_.forcings.emplace_back(term == 0 ? Column::Zero(size)
                                             : Column(scales.cwiseProduct(matrix * rest)));
      terms_.matrices.emplace_back(scales.asDiagonal() * matrix * scales.asDiagonal());
      Dense& outputs = terms_.outputs[term];
      outputs.col(0) = outputs.rightCols(size) * rest;
      outputs.rightCols(size) *= scales.asDiagonal();
    }
    terms_.outputs[0].col(0).head(kComponents).setZero();
    terms_.mass.resize(size, size);
    terms_.mass.setIdentity();
    terms_.shells = std::move(shells);
    terms_.start.setZero(size);
    terms_.conserved = masses_.cwiseSqrt().normalized();
    return std::move(terms_);
  }

 private:
  AffineOperator terms_;
  std::vector<std::vector<Eigen::Triplet<double>>> entries_;
  Column masses_;
};

// The cells of a grid that lie wholly in the ball. If the flow has the symmetry, one octant serves.
class BallGrid {
 public:
  BallGrid(const Settings& settings, bool isOctant)
      : dim_(static_cast<Index>(settings.count("dim", 1, 3))), b_(settings.number("b", 1e-3, 1e12)) {
    const std::span<const double> cells = settings.numbers("cells");
    require(std::ssize(cells) == dim_, "cells needs a count for each axis");
    for (Index axis = 0; axis < dim_; ++axis) {
      require(cells[axis] >= 2 && cells[axis] <= 1e5, "an axis has from 2 to 100000 cells");
      spacing_(axis) = std::sqrt(b_) / cells[axis];
      origin_(axis) = isOctant ? 0 : -std::sqrt(b_);
      lines_(axis) = static_cast<int>(cells[axis]) * (isOctant ? 1 : 2) + 1;
    }
    require(lines_.cast<double>().prod() <= 4e6, "the grid has at most 4 million nodes");
    numberNodes();
  }

  [[nodiscard]] const std::vector<Index>& cells() const { return cells_; }
  [[nodiscard]] Index corners() const { return Index{1} << dim_; }
  [[nodiscard]] const Eigen::Vector3d& spacing() const { return spacing_; }
  [[nodiscard]] const std::vector<Index>& shells() const { return shells_; }
  [[nodiscard]] const Column& rest() const { return rest_; }

  // A cell has as many points as corners. Returns the connector there.
  Eigen::Vector3d fill(Index cell, Index which, ElementPoint& point) const {
    point = {{}, Column::Ones(corners()), Eigen::Matrix3Xd::Zero(3, corners()), 1};
    Eigen::Vector3d place = placeOf(cell);
    point.slopes.topRows(dim_).setOnes();
    for (Index axis = 0; axis < dim_; ++axis) {
      const double share = kGaussShares[(which >> axis) & 1];
      place(axis) += share * spacing_(axis);
      point.weight *= spacing_(axis) / 2;
      for (Index corner = 0; corner < corners(); ++corner) {
        const bool isFar = ((corner >> axis) & 1) == 1;
        const double value = isFar ? share : 1 - share;
        point.values(corner) *= value;
        point.slopes.col(corner) *= value;
        point.slopes(axis, corner) /= (isFar ? 1 : -1) * value * spacing_(axis);
      }
    }
    for (Index corner = 0; corner < corners(); ++corner)
      point.nodes.push_back(numbers_[cornerOf(cell, corner)]);
    return place;
  }

 private:
  // The nodes of the grid run fastest along z. A cell has the number of its first.
  [[nodiscard]] Eigen::Vector3d placeOf(Index node) const {
    const Eigen::Vector3<Index> at(node / (lines_(1) * lines_(2)), node / lines_(2) % lines_(1),
                                   node % lines_(2));
    return origin_ + spacing_.cwiseProduct(at.cast<double>());
  }

  [[nodiscard]] Index cornerOf(Index cell, Index corner) const {
    return cell + ((corner & 1) * lines_(1) + ((corner >> 1) & 1)) * lines_(2) + (corner >> 2);
  }

  void numberNodes() {
    constexpr Index kLeastShell = 16;
    std::vector<bool> isUsed(lines_.prod());
    for (Index cell = 0; cell < lines_.prod(); ++cell) {
      const Eigen::Vector3d farthest =
          placeOf(cell).cwiseAbs().cwiseMax((placeOf(cell) + spacing_).cwiseAbs());
      if (farthest.squaredNorm() > b_ * (1 + 1e-12)) continue;
      cells_.push_back(cell);
      for (Index corner = 0; corner < corners(); ++corner) isUsed[cornerOf(cell, corner)] = true;
    }
    std::vector<double> rest;
    for (Index node = 0; node < lines_.prod(); ++node) {
      const bool startsSlice = node % (lines_(1) * lines_(2)) == 0;
      if (startsSlice && std::ssize(rest) >= shells_.back() + kLeastShell)
        shells_.push_back(std::ssize(rest));
      numbers_.push_back(std::ssize(rest));
      if (isUsed[node]) rest.push_back(std::pow(std::max(0.0, 1 - placeOf(node).squaredNorm() / b_), b_ / 2));
    }
    if (std::ssize(rest) > shells_.back()) shells_.push_back(std::ssize(rest));
    rest_ = Column::Map(rest.data(), std::ssize(rest));
  }

  Index dim_;
  double b_;
  Eigen::Vector3d spacing_ = Eigen::Vector3d::Zero();
  Eigen::Vector3d origin_ = Eigen::Vector3d::Zero();
  Eigen::Vector3<Index> lines_ = Eigen::Vector3<Index>::Ones();
  std::vector<Index> cells_;
  std::vector<Index> numbers_;
  std::vector<Index> shells_ = {0};
  Column rest_;
};

void requireFactorsFit(const std::vector<Index>& shells) {
  double entries = 0;
  for (std::size_t i = 1; i < shells.size(); ++i) entries += std::pow(shells[i] - shells[i - 1], 2);
  require(entries * sizeof(double) <= kMostBytes / 4,
          "the cells are too many: their factors must fit in 2 GiB");
}

}  // namespace

AffineOperator feneElementOperator(const Settings& settings, const Job& job) {
  const double b = settings.number("b", 1e-3, 1e12);
  const AffineLaw law = affineLawOf(settings, {}, {});
  const bool isOctant =
      std::ranges::all_of(law.modes(), [](const Tensor& mode) { return mode.isDiagonal(1e-14); });
  const BallGrid grid(settings, isOctant);
  requireFactorsFit(grid.shells());
  ElementAssembly assembly(law, grid.rest().size());
  ElementPoint point;
  for (const Index cell : grid.cells()) {
    job.checkpoint();
    for (Index which = 0; which < grid.corners(); ++which) {
      const Eigen::Vector3d q = grid.fill(cell, which, point);
      const double stiffness = 1 / (1 - q.squaredNorm() / b);
      Column observation = Column::Zero(kObservables);
      for (Index i = 0; i < (isOctant ? 3 : Index{kComponents}); ++i) {
        observation(Index{kComponents} + i) =
            q(static_cast<Index>(kRowOf[i])) * q(static_cast<Index>(kColumnOf[i]));
        observation(i) = stiffness * observation(Index{kComponents} + i);
      }
      // Diffusion is added where the spring alone would give a cell a Péclet number above 1.
      const Eigen::Vector3d pull = -stiffness / 2 * q;
      assembly.addMass(point);
      assembly.add(0, point, pull, pull.cwiseAbs().cwiseProduct(grid.spacing() / 2).cwiseMax(0.5),
                   observation);
      for (std::size_t term = 1; term < law.terms(); ++term)
        assembly.add(term, point, law.modes()[term - 1] * q, Eigen::Vector3d::Zero(), 0 * observation);
    }
  }
  return assembly.finish(grid.rest(), grid.shells());
}

// A fibre along u turns at the rate n · (W + a E) u, with n normal to it (Jeffery, 1922).
AffineOperator circleElementOperator(const Settings& settings, const Job& /*job*/) {
  const RodLaw rods(settings);
  const std::span<const double> cells = settings.numbers("cells");
  require(rods.dim == 2 && cells.size() == 1 && cells[0] >= 3 && cells[0] <= 2000,
          "the circle has from 3 to 2000 cells");
  const auto count = static_cast<Index>(cells[0]);
  const double spacing = std::numbers::pi / cells[0];
  ElementAssembly assembly(affineLawOf(settings, {}, constantsOf(rods)), count);
  ElementPoint point = {{}, {}, Eigen::Vector3d::UnitX() * Eigen::RowVector2d(-1, 1) / spacing, spacing / 2};
  for (Index cell = 0; cell < count; ++cell) {
    for (const double share : kGaussShares) {
      point.nodes = {cell, (cell + 1) % count};
      point.values = Eigen::Vector2d(1 - share, share);
      const double angle = (static_cast<double>(cell) + share) * spacing;
      const Eigen::Vector3d u(std::cos(angle), std::sin(angle), 0);
      const Symmetric<double> uu = symmetricPart(entriesOf(u * u.transpose()));
      const auto observationUnder = [&](const Tensor& kappa) {
        const auto fourthTimes = [&](const Symmetric<double>& tensor) {
          return combination(contract(uu, tensor), uu, 0.0, uu);
        };
        const auto values =
            rods.observe(symmetricPart(entriesOf(kappa)), plusIdentity(uu, -0.5, 2), fourthTimes);
        return Column::Map(values.data(), kObservables).eval();
      };
      const Column atRest = observationUnder(Tensor::Zero());
      assembly.addMass(point);
      assembly.add(0, point, Eigen::Vector3d::Zero(), Eigen::Vector3d::UnitX(), atRest);
      for (std::size_t term = 1; term < assembly.law().terms(); ++term) {
        const Tensor& mode = assembly.law().modes()[term - 1];
        const double turning =
            Eigen::Vector3d(-u.y(), u.x(), 0).dot((spin(mode) + rods.shape * strainRate(mode)) * u);
        assembly.add(term, point, {turning, 0, 0}, Eigen::Vector3d::Zero(), observationUnder(mode) - atRest);
      }
    }
  }
  return assembly.finish(Column::Ones(count), {0, count});
}

}  // namespace rheokin
