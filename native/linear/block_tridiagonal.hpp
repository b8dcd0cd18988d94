// Linear evolution equations whose unknowns fall into shells that couple only to their neighbours,
// as the harmonics of degree l do to those of degree l ± 2 in a homogeneous flow.
#pragma once

#include <vector>

#include "core/job.hpp"
#include "core/large_buffer.hpp"
#include "linear/matrix.hpp"

namespace rheokin {

// M du/dt = A u + f, with M block diagonal and A block tridiagonal.
struct BlockTridiagonalSystem {
  // One row of blocks.
  struct Shell {
    Index first = 0;  // of the shell's unknowns
    Sparse mass;
    Sparse below;  // acts on the previous shell
    Sparse diagonal;
    Sparse above;  // acts on the next shell
    // If there is one, its leading squares of these sizes are added along the diagonal, one after another.
    const Dense* repeated = nullptr;
    std::vector<Index> repeatSizes = {};

    [[nodiscard]] Index size() const { return mass.rows(); }
  };

  std::vector<Shell> shells;
  Column forcing;
  bool hasUnitMass = false;
  Dense fullMass = {};  // a copy of M for its products, if that is mostly full

  [[nodiscard]] Column massTimes(const Column& u) const;
  // A u + f.
  [[nodiscard]] Column rate(const Column& u) const;
};

// Solves (shift M - A) x = r by block elimination from the last shell to the first: the matrix
// continued fraction of Risken (1989). The inverse of each dense Schur complement is kept, in the precision
// of Real. The vectors are always of doubles.
template <class Real>
class ShiftedSolverIn {
 public:
  explicit ShiftedSolverIn(const BlockTridiagonalSystem& system);

  void factorise(double shift, const Job& job);
  [[nodiscard]] Column solve(Column right, const Job& job);

 private:
  // Columns are padded to whole SIMD vectors.
  using Block = Eigen::Map<DenseOf<Real>, Eigen::Aligned16, Eigen::OuterStride<>>;

  using Segment = Eigen::Map<const Column>;

  // The result lasts until the next call.
  Segment applyInverse(std::size_t shell, const double* vector, const Job& job);
  void schurUpdate(std::size_t shell, const Job& job);

  const BlockTridiagonalSystem& system_;
  std::vector<Eigen::SparseMatrix<double>> belowByColumn_;
  LargeBuffer<Real> storage_;
  std::vector<Block> inverses_;
  Dense products_;  // scratch: a partial sum for each panel of columns
};

extern template class ShiftedSolverIn<double>;
using ShiftedSolver = ShiftedSolverIn<double>;

struct SteadySolution {
  Column state;
  Column lastCorrection;  // of iterative refinement: a measure of the rounding error
};

// Solves A u + f = 0.
SteadySolution solveSteadyState(const BlockTridiagonalSystem& system, const Job& job);

}  // namespace rheokin
