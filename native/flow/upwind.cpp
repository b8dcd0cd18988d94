// Discontinuous Galerkin with upwind fluxes (Lesaint and Raviart, 1974), and the theta method in time:
//
//   (y_mid - y) / (theta dt) + u · grad y_mid = 0,      y_new = y + (y_mid - y) / theta.
//
// It is implicit, so no cell limits the step. Taken from upstream to downstream, the cells can be solved one
// by one. Only closed streamlines, and sides that the flow crosses both ways, need further sweeps.
#include "flow/transport.hpp"
#include "flow/upwind_operator.hpp"

namespace rheokin {
namespace {

class Upwind : public Transport {
 public:
  Upwind(const Mesh& mesh, const CellBatches& batches, double tolerance)
      : Transport(mesh), step_(mesh, batches), tolerance_(tolerance) {}

  void setUp(const NodeVectors& velocity, double dt, const Job& job) override {
    step_.setUp(velocity, dt, job);
  }

  [[nodiscard]] std::span<const double> middleShares() const override { return step_.middleShares; }

 protected:
  void apply(Vector* rows, Workspace& workspace) const override {
    constexpr int kMostSweeps = 1000;
    AlignedVector<Vector>& middle = workspace.values;
    middle.assign(rows, rows + mesh().pointCount());
    // For each cell, how much it may be out by since its neighbours changed, and how much it is allowed.
    workspace.numbers.assign(2 * step_.cells.size(), HUGE_VAL);
    double* doubts = workspace.numbers.data();
    double* allowances = doubts + step_.cells.size();
    for (int sweep = 0, solved = 1; solved > 0; ++sweep) {
      if (sweep == kMostSweeps) throw Failure(Failure::Kind::diverged, "the transport did not converge");
      solved = 0;
      for (const std::int32_t cell : step_.order) {
        if (sweep > 0 && !(doubts[cell] > allowances[cell])) continue;
        const auto [size, change] = solveCell(cell, rows, middle.data());
        doubts[cell] = 0;
        allowances[cell] = tolerance_ * size + 1e-30;
        for (const UpwindOperator::Side& side : step_.cells[cell].sides) {
          if (side.influence > 0) doubts[side.neighbour] += side.influence * change;
        }
        ++solved;
      }
    }
    for (std::size_t point = 0; point < step_.middleShares.size(); ++point) {
      rows[point] += (1 / step_.middleShares[point]) * (middle[point] - rows[point]);
    }
  }

 private:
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
    const UpwindOperator::Cell& cell = step_.cells[index];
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
  UpwindOperator step_;
  double tolerance_;
};

}  // namespace

std::unique_ptr<Transport> makeUpwindTransport(const Mesh& mesh, const CellBatches& batches,
                                               double tolerance) {
  return std::make_unique<Upwind>(mesh, batches, tolerance);
}

}  // namespace rheokin
