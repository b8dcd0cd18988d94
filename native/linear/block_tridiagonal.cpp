#include "linear/block_tridiagonal.hpp"

#include "core/failure.hpp"
#include "linear/dense_inverse.hpp"

namespace rheokin {
namespace {

// Runs task(first, count) over panels of `width` that cover the columns of a square block.
// Moving its entries through memory takes far longer than the arithmetic on them.
template <class Task>
void forEachPanel(Index size, Index width, const Job& job, const Task& task) {
  job.parallelFor((size + width - 1) / width, static_cast<double>(30 * size * size), [&](std::size_t panel) {
    const Index first = static_cast<Index>(panel) * width;
    task(first, std::min(width, size - first));
  });
}

constexpr auto kLanes = static_cast<Index>(Vector::size);

constexpr Index kProductWidth = 256;
constexpr Index kSmallBlock = 96;

Index padded(Index rows) {
  return (rows + kLanes - 1) / kLanes * kLanes;
}

// The sum over one row or column of a sparse matrix of (entry) × vectorAt(its index).
template <class Matrix, class VectorAt>
RHEOKIN_INLINE Vector combine(const Matrix& sparse, Index line, const VectorAt& vectorAt) {
  Vector sum(0.0);
  for (typename Matrix::InnerIterator entry(sparse, line); entry; ++entry) {
    sum += entry.value() * vectorAt(entry.index());
  }
  return sum;
}

template <class Unknowns>
auto part(Unknowns& u, const BlockTridiagonalSystem::Shell& shell) {
  return u.segment(shell.first, shell.size());
}

// Calls use(first, square) for each of a shell's repeated squares.
template <class Use>
void forEachRepeat(const BlockTridiagonalSystem::Shell& shell, const Use& use) {
  Index first = 0;
  for (const Index size : shell.repeatSizes) {
    use(first, shell.repeated->topLeftCorner(size, size));
    first += size;
  }
}

// Adds sparse × vector. Eigen's own product costs more to set up than a small block does to multiply.
void addProduct(const Sparse& sparse, const double* vector, double* sum) {
  require(sparse.isCompressed(), "the blocks must be compressed");
  const auto* starts = sparse.outerIndexPtr();
  const auto* columns = sparse.innerIndexPtr();
  const double* values = sparse.valuePtr();
  for (Index row = 0; row < sparse.rows(); ++row) {
    double total = sum[row];
    for (auto entry = starts[row]; entry < starts[row + 1]; ++entry)
      total += values[entry] * vector[columns[entry]];
    sum[row] = total;
  }
}

// The product of `Vectors` vectors' height of a matrix, which stay in registers. Even and odd columns have
// sums of their own, to hide the latency of the additions.
template <Index Vectors>
void multiplyRows(const double* matrix, Index height, Index columns, const double* vector, double* product) {
  std::array<Vector, 2 * Vectors> sums;
  sums.fill(Vector(0.0));
  const auto addColumn = [&](Index column, Index firstSum) {
    for (Index i = 0; i < Vectors; ++i)
      sums[firstSum + i] += vector[column] * loadLanes<Vector>(matrix + column * height + i * kLanes);
  };
  for (Index column = 0; column + 1 < columns; column += 2) {
    addColumn(column, 0);
    addColumn(column + 1, Vectors);
  }
  if (columns % 2 == 1) addColumn(columns - 1, 0);
  for (Index i = 0; i < Vectors; ++i) storeLanes<Vector>(product + i * kLanes, sums[i] + sums[Vectors + i]);
}

void multiplySmall(const double* matrix, Index height, Index columns, const double* vector, double* product) {
  constexpr std::array kByVectors = {multiplyRows<1>, multiplyRows<2>, multiplyRows<3>, multiplyRows<4>};
  for (Index row = 0; row < height; row += 4 * kLanes)
    kByVectors[std::min<Index>(4, (height - row) / kLanes) - 1](matrix + row, height, columns, vector,
                                                                product + row);
}

}  // namespace

Column BlockTridiagonalSystem::massTimes(const Column& u) const {
  if (hasUnitMass) return u;
  if (fullMass.size() > 0) return fullMass * u;
  Column product = Column::Zero(u.size());
  for (const Shell& shell : shells) addProduct(shell.mass, &u(shell.first), &product(shell.first));
  return product;
}

Column BlockTridiagonalSystem::rate(const Column& u) const {
  Column result = forcing;
  for (std::size_t i = 0; i < shells.size(); ++i) {
    const Shell& shell = shells[i];
    double* own = &result(shell.first);
    addProduct(shell.diagonal, &u(shell.first), own);
    forEachRepeat(shell, [&](Index first, const auto& square) {
      const Index size = square.rows();
      result.segment(shell.first + first, size).noalias() += square * u.segment(shell.first + first, size);
    });
    if (i > 0) addProduct(shell.below, &u(shells[i - 1].first), own);
    if (i + 1 < shells.size()) addProduct(shell.above, &u(shells[i + 1].first), own);
  }
  return result;
}

ShiftedSolver::ShiftedSolver(const BlockTridiagonalSystem& system) : system_(system) {
  Index entries = 0;
  Index largest = 0;
  for (const auto& shell : system.shells) {
    entries += padded(shell.size()) * shell.size();
    largest = std::max(largest, shell.size());
  }
  products_.resize(padded(largest), largest / kProductWidth + 1);
  storage_ = LargeBuffer<double>(entries);
  double* next = storage_.data();
  for (const auto& shell : system.shells) {
    belowByColumn_.emplace_back(shell.below);
    inverses_.emplace_back(next, shell.size(), shell.size(), Eigen::OuterStride<>(padded(shell.size())));
    next += padded(shell.size()) * shell.size();
  }
}

void ShiftedSolver::factorise(double shift, const Job& job) {
  const auto& shells = system_.shells;
  for (std::size_t i = shells.size(); i-- > 0;) {
    job.checkpoint();
    Block& complement = inverses_[i];
    Eigen::Map<Dense> withPadding(complement.data(), complement.outerStride(), complement.cols());
    if (i + 1 < shells.size()) {
      schurUpdate(i, job);
    } else {
      withPadding.setZero();
    }
    complement += shift * shells[i].mass;
    complement -= shells[i].diagonal;
    forEachRepeat(shells[i], [&](Index first, const auto& square) {
      complement.block(first, first, square.rows(), square.cols()) -= square;
    });
    invert(withPadding, job);
  }
}

// Sets a shell's block, with its padding, to -above × (the next shell's inverse) × below, one vector's width
// of columns at a time. The first product has rows in the lanes and the second has columns, so both
// vectorise.
void ShiftedSolver::schurUpdate(std::size_t shell, const Job& job) {
  constexpr Index kTaskWidth = 128;
  const Sparse& above = system_.shells[shell].above;
  const Eigen::SparseMatrix<double>& below = belowByColumn_[shell + 1];
  const double* inverse = inverses_[shell + 1].data();
  const Index height = inverses_[shell + 1].outerStride();
  Block& update = inverses_[shell];
  forEachPanel(update.cols(), kTaskWidth, job, [&](Index firstOfTask, Index count) {
    using Tile = std::array<Vector, Vector::size>;
    const LargeBuffer<Vector> right(height);  // each row of inverse × below, with columns in the lanes
    for (Index first = firstOfTask; first < firstOfTask + count; first += kLanes) {
      const Index width = std::min(kLanes, update.cols() - first);
      for (Index row = 0; row < height; row += kLanes) {
        const auto columnOfInverse = [&](Index column) {
          return loadLanes<Vector>(inverse + column * height + row);
        };
        Tile tile;
        for (Index lane = 0; lane < kLanes; ++lane)
          tile[lane] = lane < width ? combine(below, first + lane, columnOfInverse) : Vector(0.0);
        transposeLanes(tile);
        std::ranges::copy(tile, &right[row]);
      }
      const auto rowOfRight = [&](Index row) { return right[row]; };
      for (Index row = 0; row < update.rows(); row += kLanes) {
        Tile tile;
        for (Index i = 0; i < kLanes; ++i)
          tile[i] = row + i < update.rows() ? -combine(above, row + i, rowOfRight) : Vector(0.0);
        transposeLanes(tile);
        for (Index lane = 0; lane < width; ++lane) storeLanes(&update(row, first + lane), tile[lane]);
      }
    }
  });
}

// The product takes in the zeros that pad each column, which spares it a remainder loop.
ShiftedSolver::Segment ShiftedSolver::applyInverse(std::size_t shell, const double* vector, const Job& job) {
  const Block& inverse = inverses_[shell];
  if (inverse.cols() <= kSmallBlock) {
    multiplySmall(inverse.data(), inverse.outerStride(), inverse.cols(), vector, products_.data());
    return {products_.data(), inverse.rows()};
  }
  const Eigen::Map<const Dense, Eigen::Aligned16> matrix(inverse.data(), inverse.outerStride(),
                                                         inverse.cols());
  const Eigen::Map<const Column> input(vector, inverse.cols());
  auto partialSums = products_.topRows(matrix.rows());
  const auto multiplyPanel = [&](Index first, Index count) {
    partialSums.col(first / kProductWidth).noalias() =
        matrix.middleCols(first, count) * input.segment(first, count);
  };
  if (matrix.cols() <= kProductWidth) {
    multiplyPanel(0, matrix.cols());
  } else {
    forEachPanel(matrix.cols(), kProductWidth, job, multiplyPanel);
    for (Index panel = 1; panel * kProductWidth < matrix.cols(); ++panel)
      partialSums.col(0) += partialSums.col(panel);
  }
  return {products_.data(), inverse.rows()};
}

Column ShiftedSolver::solve(Column right, const Job& job) {
  job.checkpoint();
  const auto& shells = system_.shells;
  for (std::size_t i = shells.size() - 1; i > 0; --i)
    addProduct(shells[i - 1].above, applyInverse(i, &right(shells[i].first), job).data(),
               &right(shells[i - 1].first));
  for (std::size_t i = 0; i < shells.size(); ++i) {
    if (i > 0) addProduct(shells[i].below, &right(shells[i - 1].first), &right(shells[i].first));
    part(right, shells[i]) = applyInverse(i, &right(shells[i].first), job);
  }
  return right;
}

SteadySolution solveSteadyState(const BlockTridiagonalSystem& system, const Job& job) {
  // There is no pivoting between shells, so the solution is refined against the true residual.
  constexpr int kRefinements = 2;
  ShiftedSolver solver(system);
  solver.factorise(0, job);
  SteadySolution solution = {solver.solve(system.forcing, job), Column()};
  for (int refinement = 0; refinement < kRefinements; ++refinement) {
    solution.lastCorrection = solver.solve(system.rate(solution.state), job);
    solution.state += solution.lastCorrection;
  }
  return solution;
}

}  // namespace rheokin
