#include "flow/inlet.hpp"

#include "flow/constraints.hpp"

namespace rheokin {

Inlet::Inlet(const Mesh& mesh, const Boundary& boundary, const Fluid& fluid) : fluid_(fluid) {
  require(!boundary.sides.empty(), "an inflow needs a side");
  const ReferenceTriangle& triangle = referenceTriangle();
  inward_ = -mesh.normal(boundary.sides.front(), 0.5).normalized();
  along_ = Place(inward_.y(), -inward_.x());
  const std::vector<bool> isOnWall = wallNodes(mesh);
  for (const std::size_t side : boundary.sides) {
    for (const std::int32_t node : mesh.sideNodes(side)) {
      if (!isOnWall[node]) unknownOfNode_.emplace(node, unknownOfNode_.size());
    }
    for (std::size_t i = 0; i < kSidePoints; ++i) {
      const double share = triangle.sideShares[i];
      const double stretch = mesh.normal(side, share).norm();
      points_.push_back({mesh.firstInflowPoint(side) + i, triangle.sideWeights[i] * stretch,
                         mesh.sideNodes(side), Eigen::Vector3d(sideShapes(share).data()),
                         Eigen::Vector3d(sideSlopes(share).data()) / stretch});
      flowRate_ += boundary.speed * points_.back().length;
    }
  }
}

Eigen::Vector3d Inlet::speeds(const NodeVectors& vectors, const Point& point) const {
  return vectors(Eigen::all, point.nodes).transpose() * inward_;
}

void Inlet::solve(NodeVectors& velocity, const Balance& balance, const Job& job) {
  constexpr double kMargin = 2;
  const auto unknowns = std::ssize(unknownOfNode_);
  Entries entries;
  Column residual = Column::Zero(unknowns);
  Column lengths = Column::Zero(unknowns);
  double shortfall = flowRate_;
  for (const Point& point : points_) {
    const Eigen::Vector3d w = speeds(velocity, point);
    const double memory = point.shapes.dot(speeds(balance.memory, point));
    const double acceleration = balance.rate * point.shapes.dot(w) + memory;
    double lag = 0;
    double shearStress = fluid_.solventViscosity * point.slopes.dot(w);
    if (!balance.stress.empty()) {
      lag = lagViscosity(fluid_, balance.stepViscosity[point.index], kMargin);
      shearStress += lag * point.slopes.dot(w - speeds(balance.oldVelocity, point));
      shearStress +=
          fluid_.modulus * inward_.dot(inPlane(&balance.stress[point.index * kComponents]) * along_);
    }
    shortfall -= point.length * point.shapes.dot(w);

    const Eigen::Matrix3d matrix = fluid_.reynolds * balance.rate * point.shapes * point.shapes.transpose() +
                                   (fluid_.solventViscosity + lag) * point.slopes * point.slopes.transpose();
    for (Index i = 0; i < 3; ++i) {
      const auto row = unknownOfNode_.find(point.nodes[i]);
      if (row == unknownOfNode_.end()) continue;
      lengths(row->second) += point.length * point.shapes(i);
      residual(row->second) +=
          point.length * (fluid_.reynolds * acceleration * point.shapes(i) + shearStress * point.slopes(i));
      for (Index j = 0; j < 3; ++j) {
        const auto column = unknownOfNode_.find(point.nodes[j]);
        // The slight excess on the diagonal settles an inlet with no wall, whose flow is uniform.
        const double entry = point.length * matrix(i, j) * (i == j ? 1 + 1e-13 : 1);
        if (column != unknownOfNode_.end()) entries.emplace_back(row->second, column->second, entry);
      }
    }
  }
  solver_.factor(sparseFrom(entries, unknowns, unknowns), true, job);
  const Column relaxation = -solver_.solve(residual, job);
  const Column perPush = solver_.solve(lengths, job);
  const Column change = relaxation + (shortfall - lengths.dot(relaxation)) / lengths.dot(perPush) * perPush;
  for (const auto& [node, unknown] : unknownOfNode_) velocity.col(node) += change(unknown) * inward_;
}

void Inlet::writeGradients(const NodeVectors& velocity, double scale, std::span<double> kappa) const {
  using Stored = Eigen::Map<Eigen::Matrix<double, 3, 3, Eigen::RowMajor>>;
  for (const Point& point : points_) {
    const double rate = scale * point.slopes.dot(speeds(velocity, point));
    Stored(&kappa[point.index * kGradientSize]).topLeftCorner<2, 2>() = rate * inward_ * along_.transpose();
  }
}

}  // namespace rheokin
