// Discontinuous Galerkin with upwind fluxes (Lesaint and Raviart, 1974), and the theta method in time:
//
//   (y_mid - y) / (theta dt) + u · grad y_mid = 0,      y_new = y + (y_mid - y) / theta.
//
// It is implicit, so no cell limits the step. Taken from upstream to downstream, the cells can be solved one
// by one. Only closed streamlines, and sides that the flow crosses both ways, need further sweeps.
#include <numeric>
#include <utility>

#include "flow/transport.hpp"

namespace rheokin {
namespace {

using Square = std::array<Six, kCellPoints>;

// Gauss-Jordan elimination. The symmetric part is positive definite, so the pivots can stay in place.
void invert(Square& matrix) {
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

class Upwind : public Transport {
 public:
  Upwind(const Mesh& mesh, const CellBatches& batches, double tolerance)
      : Transport(mesh),
        batches_(batches),
        tolerance_(tolerance),
        cells_(mesh.cellCount()),
        thetas_(mesh.cellPointCount()) {}

  void setUp(const NodeVectors& velocity, double dt, const Job& job) override {
    batches_.forEach(job, 6000, [&](std::size_t index) { setUpBatch(batches_[index], velocity, dt); });
    sortDownstream();
  }

  [[nodiscard]] std::span<const double> middleShares() const override { return thetas_; }

 protected:
  void apply(Vector* rows, Workspace& workspace) const override {
    constexpr int kMostSweeps = 1000;
    AlignedVector<Vector>& middle = workspace.values;
    middle.assign(rows, rows + mesh().pointCount());
    // For each cell, how much it may be out by since its neighbours changed, and how much it is allowed.
    workspace.numbers.assign(2 * cells_.size(), HUGE_VAL);
    double* doubts = workspace.numbers.data();
    double* allowances = doubts + cells_.size();
    for (int sweep = 0, solved = 1; solved > 0; ++sweep) {
      if (sweep == kMostSweeps) throw Failure(Failure::Kind::diverged, "the transport did not converge");
      solved = 0;
      for (const std::int32_t cell : order_) {
        if (sweep > 0 && !(doubts[cell] > allowances[cell])) continue;
        const auto [size, change] = solveCell(cell, rows, middle.data());
        doubts[cell] = 0;
        allowances[cell] = tolerance_ * size + 1e-30;
        for (const Side& side : cells_[cell].sides) {
          if (side.influence > 0) doubts[side.neighbour] += side.influence * change;
        }
        ++solved;
      }
    }
    for (std::size_t point = 0; point < thetas_.size(); ++point) {
      rows[point] += (1 / thetas_[point]) * (middle[point] - rows[point]);
    }
  }

 private:
  struct Side {
    std::array<double, kSidePoints> inflow;  // through each Gauss point's share of the side
    double netInflow;
    bool takesIn;
    std::int32_t neighbour;
    double influence;  // of this cell on that one
  };

  struct Cell {
    Table<kCellPoints> inverse;
    Weights mass;  // area / (theta dt)
    double diagonal;
    std::array<Side, kSides> sides;
  };

  void setUpBatch(const CellBatch& batch, const NodeVectors& velocity, double dt) {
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
    batch.writeToPoints(thetas, thetas_.data(), 1);
    const SixVectors places = batch.atNodes(mesh().nodes());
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
  void addInflow(const CellBatch& batch, std::size_t side, const SixVectors& places,
                 const SixVectors& velocity, Square& matrix) {
    const ReferenceTriangle& triangle = referenceTriangle();
    const auto isOpen = gatherLanes<Vector>([&](std::size_t lane) {
      const std::size_t index = kSides * batch.cell(lane) + side;
      return mesh().opposite(index) != Mesh::kNone || mesh().firstInflowPoint(index) != Mesh::kNone ? 1.0
                                                                                                    : 0.0;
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

  template <class Member>
  void scatter(const CellBatch& batch, const Vector& value, const Member& member) {
    const auto lanes = splitLanes(value);
    for (std::size_t lane = 0; lane < batch.count; ++lane) member(cells_[batch.first + lane]) = lanes[lane];
  }

  void weighSides() {
    for (Cell& cell : cells_) {
      cell.diagonal = std::accumulate(cell.mass.begin(), cell.mass.end(), 0.0);
      for (Side& side : cell.sides) {
        side.netInflow = side.inflow[0] + side.inflow[1] + side.inflow[2];
        cell.diagonal += side.netInflow;
      }
    }
    for (std::size_t index = 0; index < kSides * cells_.size(); ++index) {
      const std::int32_t opposite = mesh().opposite(index);
      if (opposite == Mesh::kNone) continue;
      Side& side = cells_[index / kSides].sides[index % kSides];
      const Cell& neighbour = cells_[opposite / kSides];
      const double outflow = neighbour.sides[opposite % kSides].netInflow;
      side.neighbour = opposite / kSides;
      side.influence = outflow / neighbour.diagonal;
      side.takesIn = side.netInflow > outflow;
    }
  }

  // A depth-first search upstream lists each cell after those that feed it, except where a loop closes.
  void sortDownstream() {
    weighSides();
    order_.clear();
    std::vector<bool> isSeen(cells_.size());
    std::vector<std::int32_t> path;
    for (std::size_t start = 0; start < cells_.size(); ++start) {
      if (!isSeen[start]) path.push_back(static_cast<std::int32_t>(start));
      while (!path.empty()) {
        isSeen[path.back()] = true;
        const auto& sides = cells_[path.back()].sides;
        const auto* feeder = std::find_if(sides.begin(), sides.end(), [&](const Side& side) {
          return side.takesIn && !isSeen[side.neighbour];
        });
        if (feeder != sides.end()) {
          path.push_back(feeder->neighbour);
        } else {
          order_.push_back(path.back());
          path.pop_back();
        }
      }
    }
  }

  // At the Gauss points of a side, which the cell beyond it lists the other way round.
  [[nodiscard]] RHEOKIN_INLINE std::array<Vector, kSidePoints> upstreamOf(std::size_t side,
                                                                          const Vector* values) const {
    const std::int32_t opposite = mesh().opposite(side);
    if (opposite == Mesh::kNone) {
      const Vector* first = values + mesh().firstInflowPoint(side);
      return {first[0], first[1], first[2]};
    }
    const auto trace =
        applyTable(triangle_.pointsToSide[opposite % kSides], sixAt(values, opposite / kSides));
    return {trace[2], trace[1], trace[0]};
  }

  // Returns the size of the cell's new values, and of their change.
  std::array<double, 2> solveCell(std::size_t index, const Vector* old, Vector* middle) const {
    const Cell& cell = cells_[index];
    Six right;
    for (std::size_t i = 0; i < kCellPoints; ++i) right[i] = cell.mass[i] * old[index * kCellPoints + i];
    for (std::size_t side = 0; side < kSides; ++side) {
      if (cell.sides[side].netInflow == 0) continue;
      const auto upstream = upstreamOf(kSides * index + side, middle);
      for (std::size_t point = 0; point < kSidePoints; ++point) {
        const Vector amount = cell.sides[side].inflow[point] * upstream[point];
        for (std::size_t i = 0; i < kCellPoints; ++i)
          right[i] += triangle_.pointsToSide[side][point][i] * amount;
      }
    }
    const Six solution = applyTable(cell.inverse, right);
    Vector size(0.0);
    Vector change(0.0);
    for (std::size_t i = 0; i < kCellPoints; ++i) {
      Vector& value = middle[index * kCellPoints + i];
      change = larger(change, magnitude(solution[i] - value));
      size = larger(size, magnitude(solution[i]));
      value = solution[i];
    }
    return {xsimd::hadd(size), xsimd::hadd(change)};
  }

  const ReferenceTriangle& triangle_ = referenceTriangle();
  const CellBatches& batches_;
  double tolerance_;
  std::vector<Cell> cells_;
  std::vector<double> thetas_;
  std::vector<std::int32_t> order_;
};

}  // namespace

std::unique_ptr<Transport> makeUpwindTransport(const Mesh& mesh, const CellBatches& batches,
                                               double tolerance) {
  return std::make_unique<Upwind>(mesh, batches, tolerance);
}

}  // namespace rheokin
