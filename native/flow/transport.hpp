// Carries the state of a material field with the flow. An operator is set up once for a step, and then
// applied to every row of the state, a SIMD vector of rows at a time.
#pragma once

#include <memory>
#include <mutex>

#include "core/field.hpp"
#include "flow/cell_batch.hpp"

namespace rheokin {

class Transport {
 public:
  explicit Transport(const Mesh& mesh) : mesh_(mesh) {}
  virtual ~Transport() = default;

  virtual void setUp(const NodeVectors& velocity, double dt, const Job& job) = 0;
  // The state in the middle of the step is the old one plus this share of the change, at each point of a
  // cell.
  [[nodiscard]] virtual std::span<const double> middleShares() const = 0;

  // The points on an inflow stay as they are.
  void carry(Field& field, const Job& job);

 protected:
  // Memory that one thread works in, and that is kept from step to step.
  struct Workspace {
    AlignedVector<Vector> cargo;
    AlignedVector<Vector> values;
    std::vector<double> numbers;
  };

  // `rows` has a vector for each point.
  virtual void apply(Vector* rows, Workspace& workspace) const = 0;
  RHEOKIN_INLINE static Six sixAt(const Vector* rows, std::size_t cell) {
    Six local;
    for (std::size_t i = 0; i < kCellPoints; ++i) local[i] = rows[cell * kCellPoints + i];
    return local;
  }
  [[nodiscard]] const Mesh& mesh() const { return mesh_; }

 private:
  const Mesh& mesh_;
  std::mutex idleMutex_;
  std::vector<Workspace> idle_;
};

// Discontinuous Galerkin with upwind fluxes. `tolerance` is the relative error of its iteration.
std::unique_ptr<Transport> makeUpwindTransport(const Mesh& mesh, const CellBatches& batches,
                                               double tolerance);
// Backward-tracking particles.
std::unique_ptr<Transport> makeSemiLagrangianTransport(const Mesh& mesh);

}  // namespace rheokin
