#include "flow/weak_form.hpp"

#include "linear/sparse_solver.hpp"

namespace rheokin {
namespace {

using Local = WeakForm::Local;

// The terms of the balance that are linear in the motion.
struct Coefficients {
  Vector viscosity;
  double splitViscosity;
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
  const auto& [viscosity, splitViscosity, inertia, carrier] = coefficients;
  const SixVectors velocity = valuesAtPoints(motion.velocity);
  const SixVectors ofU = batch.gradient(motion.velocity.x);
  const SixVectors ofV = batch.gradient(motion.velocity.y);
  const Six pressure = applyTable(triangle.linearValues, motion.atCorners[0]);
  Six contraction;
  for (std::size_t i = 0; i < kCellPoints; ++i) {
    load.source.x[i] += inertia * velocity.x[i] + carrier.x[i] * ofU.x[i] + carrier.y[i] * ofU.y[i];
    load.source.y[i] += inertia * velocity.y[i] + carrier.x[i] * ofV.x[i] + carrier.y[i] * ofV.y[i];
    load.xx[i] += 2.0 * viscosity * ofU.x[i] - pressure[i];
    load.yy[i] += 2.0 * viscosity * ofV.y[i] - pressure[i];
    load.xy[i] += viscosity * (ofU.y[i] + ofV.x[i]);
    contraction[i] = -(ofU.x[i] + ofV.y[i]);
  }
  Local result = {{}, {batch.linearMoments(contraction), sixOf(0), sixOf(0)}};
  if (splitViscosity > 0) {
    // E - D, in the equations for E, and the stress 2 eta (D - E), where D is taken without its trace.
    Six stretching = applyTable(triangle.linearValues, motion.atCorners[1]);
    Six shearing = applyTable(triangle.linearValues, motion.atCorners[2]);
    for (std::size_t i = 0; i < kCellPoints; ++i) {
      stretching[i] = 4 * splitViscosity * (stretching[i] - 0.5 * (ofU.x[i] - ofV.y[i]));
      shearing[i] = 4 * splitViscosity * (shearing[i] - 0.5 * (ofU.y[i] + ofV.x[i]));
      load.xx[i] -= 0.5 * stretching[i];
      load.yy[i] += 0.5 * stretching[i];
      load.xy[i] -= 0.5 * shearing[i];
    }
    result.atCorners[1] = batch.linearMoments(stretching);
    result.atCorners[2] = batch.linearMoments(shearing);
  }
  result.velocity = {batch.weakForm(load.source.x, {load.xx, load.xy}),
                     batch.weakForm(load.source.y, {load.xy, load.yy})};
  return result;
}

Load loadOf(const CellBatch& batch, const Balance& balance, const Fluid& fluid, const Vector& lagViscosity) {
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
    load.xx[i] = fluid.modulus * xx[i] - 2.0 * lagViscosity * ofU.x[i];
    load.yy[i] = fluid.modulus * yy[i] - 2.0 * lagViscosity * ofV.y[i];
    load.xy[i] = fluid.modulus * xy[i] - lagViscosity * (ofU.y[i] + ofV.x[i]);
  }
  return load;
}

Local zeroLocal() {
  return {{sixOf(0), sixOf(0)}, {sixOf(0), sixOf(0), sixOf(0)}};
}

// One of a cell's unknowns. Its kind is 0 for u, 1 for v, 2 for the pressure, and so on.
struct Unknown {
  std::size_t kind;
  std::size_t node;

  Vector& in(Local& local) const {
    if (kind >= 2) return local.atCorners[kind - 2][node];
    return (kind == 0 ? local.velocity.x : local.velocity.y)[node];
  }
};

std::vector<Unknown> unknownsOfCell(std::size_t cornerUnknowns) {
  std::vector<Unknown> unknowns;
  for (std::size_t kind = 0; kind < 2 + cornerUnknowns; ++kind) {
    for (std::size_t node = 0; node < (kind < 2 ? kCellNodes : kCorners); ++node)
      unknowns.push_back({kind, node});
  }
  return unknowns;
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

Column WeakForm::residual(const Motion& motion, const Balance& balance, std::span<const Vector> lagViscosity,
                          const Job& job) {
  batches_.forEach(job, 3000, [&](std::size_t index) {
    const CellBatch& batch = batches_[index];
    Local local = {batch.atNodes(motion.velocity), {}};
    for (std::size_t i = 0; i < fluid_.cornerUnknowns(); ++i)
      local.atCorners[i] = batch.atNodes(&motion.atCorners(0, i));
    const Coefficients coefficients = {fluid_.solventViscosity + lagViscosity[index], fluid_.splitViscosity,
                                       fluid_.reynolds * balance.rate,
                                       scaled(fluid_.reynolds, valuesAtPoints(local.velocity))};
    localResiduals_[index] =
        evaluate(batch, local, coefficients, loadOf(batch, balance, fluid_, lagViscosity[index]));
  });
  Column residual = Column::Zero((2 + fluid_.cornerUnknowns()) * mesh_.nodeCount());
  for (std::size_t index = 0; index < batches_.size(); ++index) {
    const Local& local = localResiduals_[index];
    batches_[index].addToNodes(local.velocity.x, &residual(0), 2);
    batches_[index].addToNodes(local.velocity.y, &residual(1), 2);
    for (std::size_t i = 0; i < fluid_.cornerUnknowns(); ++i) {
      batches_[index].addToNodes(local.atCorners[i], &residual((2 + i) * mesh_.nodeCount()));
    }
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
Sparse WeakForm::matrix(const Linearisation& linearisation, const Sparse& freeDirections,
                        const Job& job) const {
  const std::size_t nodes = mesh_.nodeCount();
  const std::vector<Unknown> unknowns = unknownsOfCell(fluid_.cornerUnknowns());
  const std::size_t entriesPerCell = unknowns.size() * unknowns.size();
  Entries entries(mesh_.cellCount() * entriesPerCell);
  batches_.forEach(job, 30000, [&](std::size_t index) {
    const CellBatch& batch = batches_[index];
    const Coefficients coefficients = {
        fluid_.solventViscosity + linearisation.lagViscosity[index], fluid_.splitViscosity,
        fluid_.reynolds * linearisation.rate,
        scaled(fluid_.reynolds, valuesAtPoints(batch.atNodes(linearisation.carrier)))};
    // Each unknown moves with at most one free direction.
    const auto freedomOf = [&](const Unknown& unknown, std::size_t lane) {
      const std::size_t node = batch.nodes[unknown.node][lane];
      const Sparse::InnerIterator entry(
          freeDirections, unknown.kind < 2 ? 2 * node + unknown.kind : unknown.kind * nodes + node);
      return entry ? std::pair(static_cast<int>(entry.col()), entry.value()) : std::pair(-1, 0.0);
    };
    auto entry = entries.begin() + batch.first * entriesPerCell;
    for (const Unknown& column : unknowns) {
      Local unit = zeroLocal();
      column.in(unit) = Vector(1.0);
      Local response = evaluate(batch, unit, coefficients, {});
      if (column.kind == 2) column.in(response) = pressureDiagonal(batch, coefficients);
      for (const Unknown& row : unknowns) {
        const auto lanes = splitLanes(row.in(response));
        for (std::size_t lane = 0; lane < batch.count; ++lane) {
          const auto [i, ofRow] = freedomOf(row, lane);
          const auto [j, ofColumn] = freedomOf(column, lane);
          *entry++ = i < 0 || j < 0 ? Entries::value_type()
                                    : Entries::value_type(i, j, ofRow * ofColumn * lanes[lane]);
        }
      }
    }
  });
  return sparseFrom(entries, freeDirections.cols(), freeDirections.cols());
}

}  // namespace rheokin
