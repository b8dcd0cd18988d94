#include "flow/weak_form.hpp"

#include "flow/constraints.hpp"
#include "linear/sparse_solver.hpp"

namespace rheokin {
namespace {

using Local = WeakForm::Local;

// The terms of the balance that are linear in the motion.
struct Coefficients {
  Vector viscosity;
  double inertia;      // Re × rate
  SixVectors carrier;  // Re × velocity, at the points
};

// The others, at the points.
struct Load {
  SixVectors source = {sixOf(0), sixOf(0)};
  Six xx = sixOf(0);
  Six yy = sixOf(0);
  Six xy = sixOf(0);
};

SixVectors valuesAtPoints(const SixVectors& nodal) {
  const ReferenceTriangle& triangle = referenceTriangle();
  return {applyTable(triangle.values, nodal.x), applyTable(triangle.values, nodal.y)};
}

SixVectors scaled(double factor, SixVectors vectors) {
  for (Vector& value : vectors.x) value *= factor;
  for (Vector& value : vectors.y) value *= factor;
  return vectors;
}

Local evaluate(const CellBatch& batch, const Local& motion, const Coefficients& coefficients, Load load) {
  const ReferenceTriangle& triangle = referenceTriangle();
  const auto& [viscosity, inertia, carrier] = coefficients;
  const SixVectors velocity = valuesAtPoints(motion.velocity);
  const SixVectors ofU = batch.gradient(motion.velocity.x);
  const SixVectors ofV = batch.gradient(motion.velocity.y);
  const Six pressure = applyTable(triangle.linearValues, motion.pressure);
  Six contraction;
  for (std::size_t i = 0; i < kCellPoints; ++i) {
    load.source.x[i] += inertia * velocity.x[i] + carrier.x[i] * ofU.x[i] + carrier.y[i] * ofU.y[i];
    load.source.y[i] += inertia * velocity.y[i] + carrier.x[i] * ofV.x[i] + carrier.y[i] * ofV.y[i];
    load.xx[i] += 2.0 * viscosity * ofU.x[i] - pressure[i];
    load.yy[i] += 2.0 * viscosity * ofV.y[i] - pressure[i];
    load.xy[i] += viscosity * (ofU.y[i] + ofV.x[i]);
    contraction[i] = -(ofU.x[i] + ofV.y[i]);
  }
  return {
      {batch.weakForm(load.source.x, {load.xx, load.xy}), batch.weakForm(load.source.y, {load.xy, load.yy})},
      batch.linearMoments(contraction)};
}

Load loadOf(const CellBatch& batch, const Balance& balance, const Fluid& fluid,
            const Vector& splitViscosity) {
  Load load;
  SixVectors source = scaled(-1, batch.atNodes(balance.force));
  if (fluid.reynolds > 0 && balance.rate > 0) {
    const SixVectors memory = batch.atNodes(balance.memory);
    for (std::size_t i = 0; i < kCellNodes; ++i) {
      source.x[i] += fluid.reynolds * memory.x[i];
      source.y[i] += fluid.reynolds * memory.y[i];
    }
  }
  load.source = valuesAtPoints(source);
  if (balance.stress.empty()) return load;

  const SixVectors old = batch.atNodes(balance.oldVelocity);
  const SixVectors ofU = batch.gradient(old.x);
  const SixVectors ofV = batch.gradient(old.y);
  const Six xx = batch.atPoints(&balance.stress[0], kComponents);
  const Six yy = batch.atPoints(&balance.stress[1], kComponents);
  const Six xy = batch.atPoints(&balance.stress[3], kComponents);
  for (std::size_t i = 0; i < kCellPoints; ++i) {
    load.xx[i] = fluid.modulus * xx[i] - 2.0 * splitViscosity * ofU.x[i];
    load.yy[i] = fluid.modulus * yy[i] - 2.0 * splitViscosity * ofV.y[i];
    load.xy[i] = fluid.modulus * xy[i] - splitViscosity * (ofU.y[i] + ofV.x[i]);
  }
  return load;
}

// A cell's unknowns in one list: u at its nodes, v at its nodes, and the pressure at its corners.
constexpr std::size_t kFirstPressure = 2 * kCellNodes;
constexpr std::size_t kCellUnknowns = kFirstPressure + kCorners;

Vector& entryOf(Local& local, std::size_t unknown) {
  if (unknown >= kFirstPressure) return local.pressure[unknown - kFirstPressure];
  return (unknown < kCellNodes ? local.velocity.x : local.velocity.y)[unknown % kCellNodes];
}

// A pressure diagonal lets the matrix be factored without pivoting. This one is 1e-8 of the Schur complement,
// and since each solve corrects a residual, it perturbs only the correction.
Vector pressureDiagonal(const CellBatch& batch, const Coefficients& coefficients) {
  const Vector area = 3.0 * (batch.area.front() + batch.area.back());
  const Vector speed = magnitude(coefficients.carrier.x[0]) + magnitude(coefficients.carrier.y[0]);
  return -1e-9 * area /
         (coefficients.viscosity + 0.1 * (coefficients.inertia * area + speed * xsimd::sqrt(area)));
}

}  // namespace

WeakForm::WeakForm(const Mesh& mesh, const CellBatches& batches, const Fluid& fluid)
    : mesh_(mesh), batches_(batches), fluid_(fluid), localResiduals_(batches.size()) {}

Column WeakForm::residual(const Motion& motion, const Balance& balance,
                          std::span<const Vector> splitViscosity, const Job& job) {
  batches_.forEach(job, 3000, [&](std::size_t index) {
    const CellBatch& batch = batches_[index];
    const Local local = {batch.atNodes(motion.velocity), batch.atNodes(motion.pressure.data())};
    const Coefficients coefficients = {fluid_.solventViscosity + splitViscosity[index],
                                       fluid_.reynolds * balance.rate,
                                       scaled(fluid_.reynolds, valuesAtPoints(local.velocity))};
    localResiduals_[index] =
        evaluate(batch, local, coefficients, loadOf(batch, balance, fluid_, splitViscosity[index]));
  });
  Column residual = Column::Zero(kUnknownsPerNode * mesh_.nodeCount());
  for (std::size_t index = 0; index < batches_.size(); ++index) {
    const Local& local = localResiduals_[index];
    batches_[index].addToNodes(local.velocity.x, &residual(0), 2);
    batches_[index].addToNodes(local.velocity.y, &residual(1), 2);
    batches_[index].addToNodes(local.pressure, &residual(2 * mesh_.nodeCount()));
  }
  addOutflowTraction(balance.stress, residual);
  return residual;
}

// In developed flow the total stress across the stream, -p + G stress_tt, is the same on every streamline.
// Setting it to zero leaves the normal traction G (stress_nn - stress_tt), so that such a flow leaves
// undisturbed.
void WeakForm::addOutflowTraction(std::span<const double> stress, Column& residual) const {
  const ReferenceTriangle& triangle = referenceTriangle();
  for (const Boundary& boundary : mesh_.boundaries()) {
    if (boundary.kind != Boundary::Kind::outflow) continue;
    for (const std::size_t side : boundary.sides) {
      for (std::size_t i = 0; i < kSidePoints; ++i) {
        const Place normal = mesh_.normal(side, triangle.sideShares[i]);
        const Eigen::Matrix2d tensor =
            inPlane(stress, side / kSides, triangle.pointsToSide[side % kSides][i]);
        const double difference = 2 * normal.dot(tensor * normal) / normal.squaredNorm() - tensor.trace();
        const Place traction = triangle.sideWeights[i] * fluid_.modulus * difference * normal;
        const auto shapes = sideShapes(triangle.sideShares[i]);
        for (std::size_t node = 0; node < shapes.size(); ++node) {
          residual.segment<2>(2 * mesh_.sideNodes(side)[node]) -= shapes[node] * traction;
        }
      }
    }
  }
}

// Each column of a cell's matrix is the residual of a unit motion.
Sparse WeakForm::matrix(const Linearisation& linearisation, const Job& job) const {
  const std::size_t nodes = mesh_.nodeCount();
  Entries entries(mesh_.cellCount() * kCellUnknowns * kCellUnknowns);
  batches_.forEach(job, 30000, [&](std::size_t index) {
    const CellBatch& batch = batches_[index];
    const Coefficients coefficients = {
        fluid_.solventViscosity + linearisation.splitViscosity[index], fluid_.reynolds * linearisation.rate,
        scaled(fluid_.reynolds, valuesAtPoints(batch.atNodes(linearisation.carrier)))};
    const auto indexOf = [&](std::size_t unknown, std::size_t lane) {
      const std::size_t node = batch.nodes[unknown % kCellNodes][lane];
      return static_cast<int>(unknown >= kFirstPressure ? 2 * nodes + node : 2 * node + unknown / kCellNodes);
    };
    auto entry = entries.begin() + batch.first * kCellUnknowns * kCellUnknowns;
    for (std::size_t column = 0; column < kCellUnknowns; ++column) {
      Local unit = {{sixOf(0), sixOf(0)}, sixOf(0)};
      entryOf(unit, column) = Vector(1.0);
      Local response = evaluate(batch, unit, coefficients, {});
      if (column >= kFirstPressure) entryOf(response, column) = pressureDiagonal(batch, coefficients);
      for (std::size_t row = 0; row < kCellUnknowns; ++row) {
        const auto lanes = splitLanes(entryOf(response, row));
        for (std::size_t lane = 0; lane < batch.count; ++lane) {
          *entry++ = {indexOf(row, lane), indexOf(column, lane), lanes[lane]};
        }
      }
    }
  });
  return sparseFrom(entries, kUnknownsPerNode * nodes, kUnknownsPerNode * nodes);
}

}  // namespace rheokin
