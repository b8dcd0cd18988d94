#include "plane/boundary_loads.hpp"

#include <Eigen/LU>

namespace rheokin {
namespace {

// The traction on a side, weighted with the shape of one of its nodes.
Place tractionAtNode(const PlaneFlow& flow, std::size_t side, std::size_t nodeOfSide) {
  const ReferenceTriangle& triangle = referenceTriangle();
  const Mesh& mesh = flow.mesh();
  const Motion& motion = flow.motion();
  const std::size_t cell = side / kSides;
  const auto ends = mesh.sideNodes(side);
  Place total = Place::Zero();
  for (std::size_t i = 0; i < kSidePoints; ++i) {
    const double share = triangle.sideShares[i];
    const Place local = placeOnSide(side % kSides, share);
    const Eigen::Matrix2d kappa =
        mesh.slopes(motion.velocity, cell, local) * mesh.slopes(mesh.nodes(), cell, local).inverse();
    const double pressure = std::lerp(motion.pressure()(ends[0]), motion.pressure()(ends[1]), share);
    const Eigen::Matrix2d stress = flow.fluid().solventViscosity * (kappa + kappa.transpose()) +
                                   flow.fluid().modulus * inPlane(flow.tensors(), cell, pointShapes(local)) -
                                   pressure * Eigen::Matrix2d::Identity();
    total += triangle.sideWeights[i] * sideShapes(share)[nodeOfSide] * stress * mesh.normal(side, share);
  }
  return total;
}

}  // namespace

// The reactions at the nodes converge twice as fast as the traction itself (Babuška and Miller, 1984). A node
// at the end of a boundary also bears some of the next one, which is taken off.
std::vector<double> boundaryLoads(PlaneFlow& flow, const Job& job) {
  const Mesh& mesh = flow.mesh();
  const NodeVectors reactions = flow.reactions(job);
  std::vector<double> loads;
  for (const Boundary& boundary : mesh.boundaries()) {
    std::map<std::int32_t, Place> forces;
    double flux = 0;
    for (const std::size_t side : boundary.sides) {
      for (const std::int32_t node : mesh.sideNodes(side)) forces[node] = -reactions.col(node);
      flux += mesh.flux(flow.motion().velocity, side);
    }
    for (const Boundary& other : mesh.boundaries()) {
      for (std::size_t i = 0; i < 2 * other.sides.size() && &other != &boundary; ++i) {
        const std::size_t side = other.sides[i / 2];
        const auto shared = forces.find(mesh.sideNodes(side)[i % 2]);
        if (shared == forces.end()) continue;
        Place traction = tractionAtNode(flow, side, i % 2);
        // An outflow's normal traction is already in the balance, and a line of symmetry has no other.
        const Place normal = mesh.normal(side, 0.5).normalized();
        if (other.kind == Boundary::Kind::outflow) traction -= traction.dot(normal) * normal;
        if (other.kind == Boundary::Kind::symmetry) traction = traction.dot(normal) * normal;
        shared->second += traction;
      }
    }
    Place total = Place::Zero();
    double torque = 0;
    for (const auto& [node, force] : forces) {
      const Place arm = mesh.nodes().col(node) - boundary.centre;
      total += force;
      torque += arm.x() * force.y() - arm.y() * force.x();
    }
    loads.insert(loads.end(), {total.x(), total.y(), torque, flux});
  }
  return loads;
}

}  // namespace rheokin
