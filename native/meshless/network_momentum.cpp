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
  forces_.setZero(2 * kSideMoments * std::ssize(joints));
  slices_.resize(cuts.size() - 1);
  job.parallelFor(slices_.size(), 1e6 * static_cast<double>(mesh.cellCount()), [&](std::size_t i) {
    Slice& slice = slices_[i];
    const auto own = std::span(joints).subspan(firstJoints[i], firstJoints[i + 2] - firstJoints[i]);
    slice.network =
        std::make_unique<Subdomain>(mesh, batches, std::array{cuts[i], cuts[i + 1]}, own, inflowOf(mesh));
    slice.firstTrace = 2 * kSideMoments * firstJoints[i];
    slice.compliance = slice.network->traces() * slice.network->traces().transpose();
    for (double& entry : slice.compliance.diagonal()) entry = entry == 0 ? 1 : entry * (1 + 1e-11);
    if (signOf(i) > 0)
      slice.rootStiffness = slice.compliance.llt().matrixL().solve(
          Dense::Identity(slice.compliance.rows(), slice.compliance.rows()));
  });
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

Column NetworkMomentum::mismatchUnder(const Column& forces) const {
  Column mismatch = Column::Zero(forces.size());
  for (const Slice& slice : slices_) {
    const Index count = slice.compliance.rows();
    mismatch.segment(slice.firstTrace, count).noalias() +=
        slice.compliance * forces.segment(slice.firstTrace, count);
  }
  return mismatch;
}

Column NetworkMomentum::forcesFor(const Column& mismatch) const {
  Column forces(mismatch.size());
  for (std::size_t i = 0; i < slices_.size(); i += 2) {
    const Dense& root = slices_[i].rootStiffness;
    const Index count = root.rows();
    forces.segment(slices_[i].firstTrace, count).noalias() =
        root.transpose() * (root * mismatch.segment(slices_[i].firstTrace, count));
  }
  return forces;
}

// Finds the forces that cancel the mismatch, from those of the last solve.
void NetworkMomentum::join(const Column& mismatch, const Job& job) {
  // As shares of the work of the forces, and of the energy that they leave at first. The flow iterates in any
  // case.
  constexpr double kAccuracy = 1e-15;
  constexpr double kGain = 1e-6;
  Column residual = -mismatch - mismatchUnder(forces_);
  Column direction = forcesFor(residual);
  double size = residual.dot(direction);
  const double gained = forces_.isZero(0) ? 0 : kGain * size;
  for (Index round = 0; !(size <= std::max(gained, -kAccuracy * forces_.dot(mismatch))); ++round) {
    job.checkpoint();
    if (round > 100 + 20 * forces_.size())
      throw Failure(Failure::Kind::stalled, "the subdomains could not be joined");
    const Column answer = mismatchUnder(direction);
    const double relaxation = size / direction.dot(answer);
    forces_ += relaxation * direction;
    residual -= relaxation * answer;
    const Column wanted = forcesFor(residual);
    const double earlierSize = std::exchange(size, residual.dot(wanted));
    direction = wanted + size / earlierSize * direction;
  }
}

void NetworkMomentum::solve(NodeVectors& velocity, const Balance& balance, double followed, const Job& job) {
  oldStrain_ += followed * (atPoints_.topRows(2) - oldStrain_);
  const Dense wanted = wantedStrain(balance);
  const double operations = 2e3 * static_cast<double>(wanted.size());
  job.parallelFor(slices_.size(), operations, [&](std::size_t i) {
    slices_[i].unknowns = slices_[i].network->respond({wanted, velocity});
  });
  Column mismatch = Column::Zero(forces_.size());
  for (std::size_t i = 0; i < slices_.size(); ++i) {
    const Slice& slice = slices_[i];
    mismatch.segment(slice.firstTrace, slice.compliance.rows()) +=
        signOf(i) * (slice.network->traces() * slice.unknowns);
  }
  join(mismatch, job);

  // Subdomains of one colour share no node.
  NodeVectors sums = NodeVectors::Zero(2, velocity.cols());
  for (std::size_t colour = 0; colour < 2; ++colour) {
    job.parallelFor((slices_.size() + 1 - colour) / 2, operations, [&](std::size_t task) {
      const Slice& slice = slices_[2 * task + colour];
      const auto forces = forces_.segment(slice.firstTrace, slice.compliance.rows());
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
