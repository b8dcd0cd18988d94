#include "meshless/network_momentum.hpp"

#include <Eigen/Cholesky>

#include "flow/constraints.hpp"

namespace rheokin {
namespace {

// The sides between two cells at this x.
std::vector<std::size_t> jointsAt(const Mesh& mesh, double x) {
  std::vector<std::size_t> joints;
  for (std::size_t side = 0; side < kSides * mesh.cellCount(); ++side) {
    const Place start = mesh.nodes().col(mesh.sideNodes(side)[0]);
    const Place end = mesh.nodes().col(mesh.sideNodes(side)[1]);
    if (mesh.opposite(side) == Mesh::kNone || start.x() != x || end.x() != x || start.y() > end.y()) continue;
    joints.push_back(side);
  }
  return joints;
}

double inflowOf(const Mesh& mesh) {
  double rate = 0;
  for (const Boundary& boundary : mesh.boundaries()) {
    for (const std::size_t side : boundary.sides) rate += boundary.speed * mesh.normal(side, 0.5).norm();
  }
  return rate;
}

// Of the quadratic through each cell's values.
Dense linearPartOf(const Dense& atPoints) {
  const ReferenceTriangle& triangle = referenceTriangle();
  const Dense shapes = Dense::NullaryExpr(kCellPoints, kCorners,
                                          [&](Index i, Index j) { return triangle.linearValues[i][j]; });
  const Dense weighted =
      Eigen::Map<const Column>(triangle.pointWeights.data(), kCellPoints).asDiagonal() * shapes;
  const Eigen::Matrix<double, kCellPoints, kCellPoints> projection =
      weighted * (shapes.transpose() * weighted).ldlt().solve(shapes.transpose());
  Dense linear(atPoints.rows(), atPoints.cols());
  for (Index first = 0; first < atPoints.cols(); first += kCellPoints)
    linear.middleCols<kCellPoints>(first) = atPoints.middleCols<kCellPoints>(first).lazyProduct(projection);
  return linear;
}

// Each joint has a black subdomain on one side, and a white one on the other.
double signOf(std::size_t slice) {
  return slice % 2 == 0 ? 1 : -1;
}

}  // namespace

NetworkMomentum::NetworkMomentum(const Settings& settings, const Mesh& mesh, const CellBatches& batches,
                                 const Fluid& fluid, const Job& job)
    : mesh_(mesh),
      fluid_(fluid),
      nodeShares_(Column::Ones(mesh.nodeCount())),
      atPoints_(Dense::Zero(5, mesh.cellPointCount())),
      oldStrain_(atPoints_.topRows(2)) {
  const std::span<const double> cuts = settings.numbers("cuts");
  require(cuts.size() >= 2, "cuts needs both ends");
  std::vector<std::size_t> joints;
  std::vector<Index> firstJoints = {0};
  for (const double cut : cuts) {
    std::ranges::copy(jointsAt(mesh, cut), std::back_inserter(joints));
    firstJoints.push_back(std::ssize(joints));
  }
  slices_.resize(cuts.size() - 1);
  job.parallelFor(slices_.size(), 1e6 * static_cast<double>(mesh.cellCount()), [&](std::size_t i) {
    Slice& slice = slices_[i];
    const auto own = std::span(joints).subspan(firstJoints[i], firstJoints[i + 2] - firstJoints[i]);
    slice.network =
        std::make_unique<Subdomain>(mesh, batches, std::array{cuts[i], cuts[i + 1]}, own, inflowOf(mesh));
    slice.firstTrace = 2 * kSideMoments * firstJoints[i];
  });
  factorJoints(2 * kSideMoments * std::ssize(joints));
  const std::vector<bool> isOnWall = wallNodes(mesh);
  for (Index node = 0; node < nodeShares_.size(); ++node) {
    const double x = mesh.nodes()(0, node);
    if (std::binary_search(cuts.begin() + 1, cuts.end() - 1, x)) nodeShares_(node) = 0.5;
    if (isOnWall[node] || x == cuts.front()) nodeShares_(node) = 0;
  }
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

// A subdomain's compliance takes the forces on its joints to its traces. Those of neighbours add.
void NetworkMomentum::factorJoints(Index traceCount) {
  // Keeps the factors positive where rounding hides a stiff mode.
  constexpr double kGive = 1e-11;
  std::vector<Eigen::Triplet<double>> entries;
  for (const Slice& slice : slices_) {
    Dense compliance = slice.network->traces() * slice.network->traces().transpose();
    for (double& entry : compliance.diagonal()) entry = entry == 0 ? 1 : entry * (1 + kGive);
    for (Index j = 0; j < compliance.cols(); ++j) {
      for (Index i = j; i < compliance.rows(); ++i)
        entries.emplace_back(slice.firstTrace + i, slice.firstTrace + j, compliance(i, j));
    }
  }
  Eigen::SparseMatrix<double> whole(traceCount, traceCount);
  whole.setFromTriplets(entries.begin(), entries.end());
  if (joints_.compute(whole).info() != Eigen::Success)
    throw Failure(Failure::Kind::stalled, "the subdomains could not be joined");
}

void NetworkMomentum::solve(NodeVectors& velocity, const Balance& balance, double followed, const Job& job) {
  oldStrain_ += followed * (atPoints_.topRows(2) - oldStrain_);
  const Dense wanted = wantedStrain(balance);
  const double operations = 2e3 * static_cast<double>(wanted.size());
  job.parallelFor(slices_.size(), operations, [&](std::size_t i) {
    slices_[i].unknowns = slices_[i].network->respond({wanted, velocity});
  });
  Column mismatch = Column::Zero(joints_.rows());
  for (std::size_t i = 0; i < slices_.size(); ++i) {
    const Slice& slice = slices_[i];
    mismatch.segment(slice.firstTrace, slice.network->traces().rows()) +=
        signOf(i) * (slice.network->traces() * slice.unknowns);
  }
  const Column blackForces = joints_.solve(-mismatch);

  // Subdomains of one colour share no node.
  NodeVectors sums = NodeVectors::Zero(2, velocity.cols());
  for (std::size_t colour = 0; colour < 2; ++colour) {
    job.parallelFor((slices_.size() + 1 - colour) / 2, operations, [&](std::size_t task) {
      const Slice& slice = slices_[2 * task + colour];
      const auto forces = blackForces.segment(slice.firstTrace, slice.network->traces().rows());
      slice.network->write(slice.unknowns + signOf(colour) * (slice.network->traces().transpose() * forces),
                           sums, atPoints_);
    });
  }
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
