#include "flow/momentum.hpp"

#include <algorithm>

#include "flow/constraints.hpp"

namespace rheokin {
namespace {

// The lag viscosity is renewed when its margin falls to the first, and is then given the second.
constexpr double kLeastMargin = 1.25;
constexpr double kFreshMargin = 5;

}  // namespace

Momentum::Momentum(const Mesh& mesh, const CellBatches& batches, const Fluid& fluid)
    : batches_(batches),
      fluid_(fluid),
      width_((mesh.nodes().rowwise().maxCoeff() - mesh.nodes().rowwise().minCoeff()).minCoeff()),
      form_(mesh, batches, fluid),
      freeDirections_(freeDirections(mesh, fluid.cornerUnknowns())),
      pressureWeights_(Column::Zero(mesh.nodeCount())) {
  factored_.lagViscosity.assign(batches.size(), Vector(0.0));
  factored_.carrier = NodeVectors::Zero(2, mesh.nodeCount());
  for (const CellBatch& batch : batches)
    batch.addToNodes(batch.linearMoments(sixOf(1)), pressureWeights_.data());
  isCorner_ = pressureWeights_.cwiseSign();
  const auto isOutflow = [](const Boundary& boundary) { return boundary.kind == Boundary::Kind::outflow; };
  const bool isOpen = std::any_of(mesh.boundaries().begin(), mesh.boundaries().end(), isOutflow);
  pressureWeights_ *= isOpen ? 0 : 1 / pressureWeights_.sum();
}

AlignedVector<Vector> Momentum::lagViscosities(const Balance& balance, double margin) const {
  AlignedVector<Vector> viscosities(batches_.size(), Vector(0.0));
  if (balance.stepViscosity.empty()) return viscosities;
  for (std::size_t index = 0; index < batches_.size(); ++index) {
    viscosities[index] = gatherLanes<Vector>([&](std::size_t lane) {
      const double* first = &balance.stepViscosity[batches_[index].cell(lane) * kCellPoints];
      return lagViscosity(fluid_, *std::max_element(first, first + kCellPoints), margin);
    });
  }
  return viscosities;
}

bool Momentum::isLagTooWeak(const Balance& balance) const {
  const AlignedVector<Vector> needed = lagViscosities(balance, kLeastMargin);
  for (std::size_t index = 0; index < needed.size(); ++index) {
    if (xsimd::any(needed[index] > factored_.lagViscosity[index])) return true;
  }
  return false;
}

// Convection by the part w of the velocity that the matrix lacks is explicit. A time step bears that if w
// crosses little of a cell in it, or if viscosity damps it: Re w² dt < viscosity. An iteration towards a
// steady state bears it if w is a small part of the velocity, or has a small Reynolds number.
bool Momentum::isCarrierTooOld(const NodeVectors& velocity, double rate) const {
  if (fluid_.reynolds == 0) return false;
  const NodeVectors lacking = velocity - factored_.carrier;
  if (rate == 0) {
    const double speed = lacking.cwiseAbs().maxCoeff();
    return speed > 0.05 * velocity.cwiseAbs().maxCoeff() &&
           fluid_.reynolds * speed * width_ > fluid_.solventViscosity;
  }
  for (std::size_t index = 0; index < batches_.size(); ++index) {
    const CellBatch& batch = batches_[index];
    const SixVectors w = batch.atNodes(lacking);
    const Vector viscosity = fluid_.solventViscosity + factored_.lagViscosity[index];
    for (std::size_t i = 0; i < kCellNodes; ++i) {
      const Vector crossings = magnitude(w.x[i] * batch.xi.x[i] + w.y[i] * batch.xi.y[i]) +
                               magnitude(w.x[i] * batch.eta.x[i] + w.y[i] * batch.eta.y[i]);
      const Vector inertia = fluid_.reynolds * (w.x[i] * w.x[i] + w.y[i] * w.y[i]);
      if (xsimd::any((crossings > 0.15 * rate) & (inertia > 0.3 * rate * viscosity))) return true;
    }
  }
  return false;
}

void Momentum::factor(const Job& job) {
  const Sparse matrix = form_.matrix(factored_, freeDirections_, job);
  job.checkpoint();
  solver_.factor(matrix, factored_.carrier.isZero(0), job);
}

// The factors are far larger than what they are made from.
void Momentum::keepState(Archive& archive, const Job& job) {
  archive.keep(factored_.rate, factored_.lagViscosity, factored_.carrier, factorisations_);
  if (archive.isReading() && factorisations_ > 0) factor(job);
}

void Momentum::correct(Motion& guess, const Balance& balance, const Job& job) {
  const bool needsCarrier = isCarrierTooOld(guess.velocity, balance.rate);
  if (factorisations_ == 0 || needsCarrier || isLagTooWeak(balance)) {
    factored_.rate = balance.rate;
    factored_.lagViscosity = lagViscosities(balance, kFreshMargin);
    // The first guess is zero except on the boundary, and so says nothing of the flow.
    if (needsCarrier && factorisations_ > 0) factored_.carrier = guess.velocity;
    factor(job);
    ++factorisations_;
  }
  const Column residual = form_.residual(guess, balance, factored_.lagViscosity, job);
  const Column excess = freeDirections_ * solver_.solve(freeDirections_.transpose() * residual, job);
  guess.velocity -= Eigen::Map<const NodeVectors>(excess.data(), 2, guess.velocity.cols());
  guess.atCorners.reshaped() -= excess.tail(guess.atCorners.size());
  guess.atCorners.col(0) -= guess.pressure().dot(pressureWeights_) * isCorner_;
}

NodeVectors Momentum::reactions(const Motion& motion, const Balance& balance, const Job& job) {
  const Column residual = form_.residual(motion, balance, factored_.lagViscosity, job);
  return Eigen::Map<const NodeVectors>(residual.data(), 2, motion.velocity.cols());
}

}  // namespace rheokin
