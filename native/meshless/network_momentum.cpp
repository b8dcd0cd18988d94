#include "meshless/network_momentum.hpp"

#include <Eigen/Cholesky>
#include <unordered_map>

#include "flow/constraints.hpp"

namespace rheokin {
namespace {

double inflowOf(const Mesh& mesh) {
  double rate = 0;
  for (const Boundary& boundary : mesh.boundaries()) {
    for (const std::size_t side : boundary.sides) rate += boundary.speed * mesh.normal(side, 0.5).norm();
  }
  return rate;
}

using CellMatrix = Eigen::Matrix<double, kCellPoints, kCellPoints>;

CellMatrix linearProjection() {
  const ReferenceTriangle& triangle = referenceTriangle();
  const Dense shapes = Dense::NullaryExpr(kCellPoints, kCorners,
                                          [&](Index i, Index j) { return triangle.linearValues[i][j]; });
  const Dense weighted =
      Eigen::Map<const Column>(triangle.pointWeights.data(), kCellPoints).asDiagonal() * shapes;
  return weighted * (shapes.transpose() * weighted).ldlt().solve(shapes.transpose());
}

// Of the quadratic through each cell's values.
Dense linearPartOf(const Dense& atPoints) {
  static const CellMatrix kProjection = linearProjection();
  Dense linear(atPoints.rows(), atPoints.cols());
  for (Index first = 0; first < atPoints.cols(); first += kCellPoints)
    linear.middleCols<kCellPoints>(first) = atPoints.middleCols<kCellPoints>(first).lazyProduct(kProjection);
  return linear;
}

}  // namespace

NetworkMomentum::NetworkMomentum(const Settings& settings, const Mesh& mesh, const CellBatches& batches,
                                 const Fluid& fluid, const Job& job)
    : mesh_(mesh),
      fluid_(fluid),
      nodeShares_(Column::Zero(mesh.nodeCount())),
      atPoints_(Dense::Zero(5, mesh.cellPointCount())),
      oldStrain_(atPoints_.topRows(2)) {
  const std::vector<Ties> ties = tiesBetween(mesh, settings.numbers("subdomains"));
  const double flowRate = inflowOf(mesh);
  patches_.resize(ties.size());
  job.parallelFor(ties.size(), 1e6 * static_cast<double>(mesh.cellCount()), [&](std::size_t i) {
    patches_[i].network = std::make_unique<Subdomain>(mesh, batches, ties[i], flowRate);
  });
  factorJoints(ties);
  for (const Patch& patch : patches_) nodeShares_(patch.network->nodes()).array() += 1;
  const std::vector<bool> isOnWall = wallNodes(mesh);
  const double inlet = mesh.nodes().row(0).minCoeff();
  for (Index node = 0; node < nodeShares_.size(); ++node)
    nodeShares_(node) = isOnWall[node] || mesh.nodes()(0, node) == inlet ? 0 : 1 / nodeShares_(node);
}

// One lag viscosity serves everywhere, since it then only scales the least squares. The split viscosity acts
// on what is not linear within a cell: the material's transport cannot follow that, and it would grow.
Dense NetworkMomentum::wantedStrain(const Balance& balance) const {
  constexpr double kMargin = 2;
  constexpr double kSplit = 3;
  const double lag =
      balance.stress.empty() ? 0 : lagViscosity(fluid_, std::ranges::max(balance.stepViscosity), kMargin);
  Dense wanted(2, atPoints_.cols());
  for (Index point = 0; point < wanted.cols(); ++point) {
    const Place velocity = atPoints_.col(point).tail<2>();
    Eigen::Matrix2d stress = -fluid_.reynolds * velocity * velocity.transpose();
    if (!balance.stress.empty()) stress += fluid_.modulus * inPlane(&balance.stress[point * kComponents]);
    wanted.col(point) = -Place((stress(0, 0) - stress(1, 1)) / 4, stress(0, 1) / 2);
  }
  const double split = kSplit * fluid_.splitViscosity;
  return (wanted + lag * oldStrain_ + split * linearPartOf(atPoints_.topRows(2))) /
         (fluid_.solventViscosity + lag + split);
}

// A spring's equation has no diagonal. It follows the ties of its subdomain, which give it a pivot.
Index NetworkMomentum::numberEquations(const std::vector<Ties>& ties) {
  std::unordered_map<std::size_t, Index> ofCondition;
  Index count = 0;
  for (std::size_t i = 0; i < ties.size(); ++i) {
    Patch& patch = patches_[i];
    for (const std::size_t condition : ties[i].conditions) {
      const auto [entry, isNew] = ofCondition.try_emplace(condition, count);
      patch.equations.push_back(entry->second);
      if (isNew) ++count;
    }
    patch.signs = Column::Ones(patch.network->traces().rows());
    std::ranges::copy(ties[i].signs, patch.signs.begin());
    while (std::ssize(patch.equations) < patch.signs.size()) patch.equations.push_back(count++);
  }
  return count;
}

// A subdomain's compliance takes the forces on its joints to its traces. Those of neighbours add. A spring is
// undone by a force equal to its stretch.
void NetworkMomentum::factorJoints(const std::vector<Ties>& ties) {
  // Keeps a pivot positive where rounding hides a stiff mode.
  constexpr double kGive = 1e-11;
  const Index count = numberEquations(ties);
  std::vector<Eigen::Triplet<double>> entries;
  for (std::size_t k = 0; k < patches_.size(); ++k) {
    const Patch& patch = patches_[k];
    const Dense traces = patch.signs.asDiagonal() * patch.network->traces();
    const Index tied = std::ssize(ties[k].conditions);
    Dense compliance = traces * traces.transpose();
    compliance.diagonal().head(tied) *= 1 + kGive;
    compliance.diagonal().tail(traces.rows() - tied).array() -= 1;
    for (Index j = 0; j < compliance.cols(); ++j) {
      for (Index i = 0; i < compliance.rows(); ++i) {
        if (patch.equations[i] >= patch.equations[j])
          entries.emplace_back(patch.equations[i], patch.equations[j], compliance(i, j));
      }
    }
  }
  Eigen::SparseMatrix<double> whole(count, count);
  whole.setFromTriplets(entries.begin(), entries.end());
  if (joints_.compute(whole).info() != Eigen::Success)
    throw Failure(Failure::Kind::stalled, "the subdomains could not be joined");
}

void NetworkMomentum::solve(NodeVectors& velocity, const Balance& balance, double followed, const Job& job) {
  oldStrain_ += followed * (atPoints_.topRows(2) - oldStrain_);
  const Dense wanted = wantedStrain(balance);
  const double operations = 2e3 * static_cast<double>(wanted.size());
  job.parallelFor(patches_.size(), operations, [&](std::size_t i) {
    patches_[i].unknowns = patches_[i].network->respond({wanted, velocity});
  });
  Column mismatch = Column::Zero(joints_.rows());
  for (const Patch& patch : patches_)
    mismatch(patch.equations) += patch.signs.cwiseProduct(patch.network->traces() * patch.unknowns);
  const Column forces = joints_.solve(-mismatch);
  job.parallelFor(patches_.size(), operations, [&](std::size_t i) {
    Patch& patch = patches_[i];
    const Column own = patch.signs.cwiseProduct(forces(patch.equations));
    const Column joined = patch.unknowns + patch.network->traces().transpose() * own;
    patch.velocity = patch.network->write(joined, atPoints_);
  });

  NodeVectors sums = NodeVectors::Zero(2, velocity.cols());
  for (const Patch& patch : patches_) sums(Eigen::all, patch.network->nodes()) += patch.velocity;
  for (Index node = 0; node < velocity.cols(); ++node) {
    if (nodeShares_(node) == 0) continue;
    velocity.col(node) = nodeShares_(node) * sums.col(node);
    if (mesh_.nodes()(1, node) == 0) velocity(1, node) = 0;
  }
}

void NetworkMomentum::writeGradients(double scale, std::span<double> kappa) const {
  for (Index point = 0; point < atPoints_.cols(); ++point) {
    const Eigen::Vector3d rates = scale * atPoints_.col(point).head<3>();
    double* own = &kappa[point * kGradientSize];
    own[0] = rates(0);
    own[1] = rates(1) + rates(2);
    own[3] = rates(1) - rates(2);
    own[4] = -rates(0);
  }
}

}  // namespace rheokin
