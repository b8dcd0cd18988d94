#include "flow/upwind_operator.hpp"

#include <numeric>
#include <utility>

namespace rheokin {
namespace {

// Gauss-Jordan elimination. The symmetric part is positive definite, so the pivots can stay in place.
void invert(std::array<Six, kCellPoints>& matrix) {
  for (std::size_t pivot = 0; pivot < kCellPoints; ++pivot) {
    const Vector scale = 1.0 / std::exchange(matrix[pivot][pivot], Vector(1.0));
    for (Vector& entry : matrix[pivot]) entry *= scale;
    for (std::size_t row = 0; row < kCellPoints; ++row) {
      if (row == pivot) continue;
      const Vector factor = std::exchange(matrix[row][pivot], Vector(0.0));
      for (std::size_t column = 0; column < kCellPoints; ++column)
        matrix[row][column] -= factor * matrix[pivot][column];
    }
  }
}

// At theta = 1/2 the waves that are too short for the step neither move nor decay, and where the flow
// stretches the material they would grow. Raising theta by half the strain of a step damps them faster than
// that, and costs no order.
Vector thetaOf(const Vector& stretchStrain) {
  return smaller(0.5 + 0.5 * stretchStrain, Vector(1.0));
}

}  // namespace

UpwindOperator::UpwindOperator(const Mesh& mesh, const CellBatches& batches)
    : cells(mesh.cellCount()), middleShares(mesh.cellPointCount()), mesh_(mesh), batches_(batches) {}

void UpwindOperator::setUp(const NodeVectors& velocity, double dt, const Job& job) {
  batches_.forEach(job, 6000, [&](std::size_t index) { setUpBatch(batches_[index], velocity, dt); });
  sortDownstream();
}

template <class Member>
void UpwindOperator::scatter(const CellBatch& batch, const Vector& value, const Member& member) {
  const auto lanes = splitLanes(value);
  for (std::size_t lane = 0; lane < batch.count; ++lane) member(cells[batch.first + lane]) = lanes[lane];
}

void UpwindOperator::setUpBatch(const CellBatch& batch, const NodeVectors& velocity, double dt) {
  const ReferenceTriangle& triangle = referenceTriangle();
  const SixVectors nodal = batch.atNodes(velocity);
  const Six u = applyTable(triangle.values, nodal.x);
  const Six v = applyTable(triangle.values, nodal.y);
  const SixVectors ofU = batch.gradient(nodal.x);
  const SixVectors ofV = batch.gradient(nodal.y);
  Square matrix;
  Six thetas;
  Six mass;
  for (std::size_t i = 0; i < kCellPoints; ++i) {
    const Vector squaredStretchRate = ofU.y[i] * ofV.x[i] - ofU.x[i] * ofV.y[i];
    thetas[i] = thetaOf(dt * xsimd::sqrt(larger(squaredStretchRate, Vector(0.0))));
    mass[i] = batch.area[i] / (dt * thetas[i]);
    const Vector alongXi = batch.area[i] * (u[i] * batch.xi.x[i] + v[i] * batch.xi.y[i]);
    const Vector alongEta = batch.area[i] * (u[i] * batch.eta.x[i] + v[i] * batch.eta.y[i]);
    for (std::size_t j = 0; j < kCellPoints; ++j) {
      matrix[i][j] = triangle.pointSlopesXi[i][j] * alongXi + triangle.pointSlopesEta[i][j] * alongEta;
    }
    matrix[i][i] += mass[i];
  }
  batch.writeToPoints(thetas, middleShares.data(), 1);
  const SixVectors places = batch.atNodes(mesh_.nodes());
  for (std::size_t side = 0; side < kSides; ++side) addInflow(batch, side, places, nodal, matrix);
  invert(matrix);

  for (std::size_t i = 0; i < kCellPoints; ++i) {
    scatter(batch, mass[i], [&](Cell& cell) -> double& { return cell.mass[i]; });
    for (std::size_t j = 0; j < kCellPoints; ++j) {
      scatter(batch, matrix[i][j], [&](Cell& cell) -> double& { return cell.inverse[i][j]; });
    }
  }
}

// Where fluid comes in, the jump from the upstream value is penalised by the flux. None comes through a
// wall, and what comes back through an outflow is taken to be like what is inside.
void UpwindOperator::addInflow(const CellBatch& batch, std::size_t side, const SixVectors& places,
                               const SixVectors& velocity, Square& matrix) {
  const ReferenceTriangle& triangle = referenceTriangle();
  const auto isOpen = gatherLanes<Vector>([&](std::size_t lane) {
    const std::size_t index = kSides * batch.cell(lane) + side;
    return mesh_.opposite(index) != Mesh::kNone || mesh_.firstInflowPoint(index) != Mesh::kNone ? 1.0 : 0.0;
  });
  const std::array<std::size_t, 3> ends = nodesOfSide(side);
  const auto along = [&](const std::array<double, 3>& weights, const Six& nodal) {
    return weights[0] * nodal[ends[0]] + weights[1] * nodal[ends[1]] + weights[2] * nodal[ends[2]];
  };
  for (std::size_t point = 0; point < kSidePoints; ++point) {
    const auto shapes = sideShapes(triangle.sideShares[point]);
    const auto slopes = sideSlopes(triangle.sideShares[point]);
    const Vector flux = along(shapes, velocity.y) * along(slopes, places.x) -
                        along(shapes, velocity.x) * along(slopes, places.y);
    const Vector inflow = triangle.sideWeights[point] * isOpen * larger(flux, Vector(0.0));
    scatter(batch, inflow, [&](Cell& cell) -> double& { return cell.sides[side].inflow[point]; });
    const Weights& trace = triangle.pointsToSide[side][point];
    for (std::size_t i = 0; i < kCellPoints; ++i) {
      for (std::size_t j = 0; j < kCellPoints; ++j) matrix[i][j] += (trace[i] * trace[j]) * inflow;
    }
  }
}

void UpwindOperator::weighSides() {
  for (Cell& cell : cells) {
    cell.diagonal = std::accumulate(cell.mass.begin(), cell.mass.end(), 0.0);
    for (Side& side : cell.sides) {
      side.netInflow = side.inflow[0] + side.inflow[1] + side.inflow[2];
      cell.diagonal += side.netInflow;
    }
  }
  for (std::size_t index = 0; index < kSides * cells.size(); ++index) {
    const std::int32_t opposite = mesh_.opposite(index);
    if (opposite == Mesh::kNone) continue;
    Side& side = cells[index / kSides].sides[index % kSides];
    const Cell& neighbour = cells[opposite / kSides];
    const double outflow = neighbour.sides[opposite % kSides].netInflow;
    side.neighbour = opposite / kSides;
    side.influence = outflow / neighbour.diagonal;
    side.takesIn = side.netInflow > outflow;
  }
}

// A depth-first search upstream lists each cell after those that feed it, except where a loop closes.
void UpwindOperator::sortDownstream() {
  weighSides();
  order.clear();
  std::vector<bool> isSeen(cells.size());
  std::vector<std::int32_t> path;
  for (std::size_t start = 0; start < cells.size(); ++start) {
    if (!isSeen[start]) path.push_back(static_cast<std::int32_t>(start));
    while (!path.empty()) {
      isSeen[path.back()] = true;
      const auto& sides = cells[path.back()].sides;
      const auto* feeder = std::find_if(sides.begin(), sides.end(), [&](const Side& side) {
        return side.takesIn && !isSeen[side.neighbour];
      });
      if (feeder != sides.end()) {
        path.push_back(feeder->neighbour);
      } else {
        order.push_back(path.back());
        path.pop_back();
      }
    }
  }
}

}  // namespace rheokin
