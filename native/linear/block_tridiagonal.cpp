#include "linear/block_tridiagonal.hpp"

#include <optional>

#include "core/failure.hpp"
#include "core/underflow.hpp"
#include "linear/dense_inverse.hpp"
#include "linear/padded_product.hpp"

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

constexpr Index kProductWidth = 256;
constexpr Index kSmallBlock = 96;
// A rough threshold: small blocks gain little from single precision, and still need its refinements.
constexpr Index kLeastSingleBlock = 64;

template <class Real>
Index padded(Index rows) {
  constexpr auto kLanes = static_cast<Index>(xsimd::batch<Real>::size);
  return (rows + kLanes - 1) / kLanes * kLanes;
}

// The sum over one row or column of a sparse matrix of (entry) × vectorAt(its index).
template <class Batch, class Matrix, class VectorAt>
RHEOKIN_INLINE Batch combine(const Matrix& sparse, Index line, const VectorAt& vectorAt) {
  using Real = typename Batch::value_type;
  Batch sum(Real{0});
  for (typename Matrix::InnerIterator entry(sparse, line); entry; ++entry) {
    sum += static_cast<Real>(entry.value()) * vectorAt(entry.index());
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

template <class Real>
ShiftedSolverIn<Real>::ShiftedSolverIn(const BlockTridiagonalSystem& system) : system_(system) {
  Index entries = 0;
  Index largest = 0;
  for (const auto& shell : system.shells) {
    entries += padded<Real>(shell.size()) * shell.size();
    largest = std::max(largest, shell.size());
  }
  products_.resize(padded<Real>(largest), largest / kProductWidth + 1);
  storage_ = LargeBuffer<Real>(entries);
  Real* next = storage_.data();
  for (const auto& shell : system.shells) {
    belowByColumn_.emplace_back(shell.below);
    inverses_.emplace_back(next, shell.size(), shell.size(),
                           Eigen::OuterStride<>(padded<Real>(shell.size())));
    next += padded<Real>(shell.size()) * shell.size();
  }
}

template <class Real>
void ShiftedSolverIn<Real>::factorise(double shift, const Job& job) {
  const auto& shells = system_.shells;
  for (std::size_t i = shells.size(); i-- > 0;) {
    job.checkpoint();
    Block& complement = inverses_[i];
    Eigen::Map<DenseOf<Real>> withPadding(complement.data(), complement.outerStride(), complement.cols());
    if (i + 1 < shells.size()) {
      schurUpdate(i, job);
    } else {
      withPadding.setZero();
    }
    if (shift != 0) complement += (shift * shells[i].mass).template cast<Real>();
    complement -= shells[i].diagonal.template cast<Real>();
    forEachRepeat(shells[i], [&](Index first, const auto& square) {
      complement.block(first, first, square.rows(), square.cols()) -= square.template cast<Real>();
    });
    invert(withPadding, job);
  }
}

// Sets a shell's block, with its padding, to -above × (the next shell's inverse) × below, one vector's width
// of columns at a time. The first product has rows in the lanes and the second has columns, so both
// vectorise.
template <class Real>
void ShiftedSolverIn<Real>::schurUpdate(std::size_t shell, const Job& job) {
  using Batch = xsimd::batch<Real>;
  constexpr auto kLanes = static_cast<Index>(Batch::size);
  constexpr Index kTaskWidth = 128;
  const Sparse& above = system_.shells[shell].above;
  const Eigen::SparseMatrix<double>& below = belowByColumn_[shell + 1];
  const Real* inverse = inverses_[shell + 1].data();
  const Index height = inverses_[shell + 1].outerStride();
  Block& update = inverses_[shell];
  forEachPanel(update.cols(), kTaskWidth, job, [&](Index firstOfTask, Index count) {
    [[maybe_unused]] const FlushedUnderflow<Real> flushed;
    const Batch zero(Real{0});
    using Tile = std::array<Batch, Batch::size>;
    const LargeBuffer<Batch> right(height);  // each row of inverse × below, with columns in the lanes
    for (Index first = firstOfTask; first < firstOfTask + count; first += kLanes) {
      const Index width = std::min(kLanes, update.cols() - first);
      for (Index row = 0; row < height; row += kLanes) {
        const auto columnOfInverse = [&](Index column) {
          return loadLanes<Batch>(inverse + column * height + row);
        };
        Tile tile;
        for (Index lane = 0; lane < kLanes; ++lane)
          tile[lane] = lane < width ? combine<Batch>(below, first + lane, columnOfInverse) : zero;
        transposeLanes(tile);
        std::ranges::copy(tile, &right[row]);
      }
      const auto rowOfRight = [&](Index row) { return right[row]; };
      for (Index row = 0; row < update.rows(); row += kLanes) {
        Tile tile;
        for (Index i = 0; i < kLanes; ++i)
          tile[i] = row + i < update.rows() ? -combine<Batch>(above, row + i, rowOfRight) : zero;
        transposeLanes(tile);
        for (Index lane = 0; lane < width; ++lane) storeLanes(&update(row, first + lane), tile[lane]);
      }
    }
  });
}

// The product takes in the zeros that pad each column, which spares it a remainder loop.
template <class Real>
auto ShiftedSolverIn<Real>::applyInverse(std::size_t shell, const double* vector, const Job& job) -> Segment {
  const Block& inverse = inverses_[shell];
  const auto productFor = [&](Index panel) {
    return PaddedProduct<Real>{inverse.data(), inverse.outerStride(), vector, &products_(0, panel)};
  };
  if (inverse.cols() <= kSmallBlock) {
    productFor(0).byRows(inverse.cols());
  } else if (inverse.cols() <= kProductWidth) {
    productFor(0).byColumns(0, inverse.cols());
  } else {
    forEachPanel(inverse.cols(), kProductWidth, job, [&](Index first, Index count) {
      productFor(first / kProductWidth).byColumns(first, first + count);
    });
    auto partialSums = products_.topRows(inverse.rows());
    for (Index panel = 1; panel * kProductWidth < inverse.cols(); ++panel)
      partialSums.col(0) += partialSums.col(panel);
  }
  return {products_.data(), inverse.rows()};
}

template <class Real>
Column ShiftedSolverIn<Real>::solve(Column right, const Job& job) {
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

template class ShiftedSolverIn<double>;

namespace {

// Single precision halves the cost of the factors, and refinement against the true residual restores the
// digits (Langou et al., 2006). Nothing, if the equations are too ill-conditioned for that.
std::optional<SteadySolution> solveInMixedPrecision(const BlockTridiagonalSystem& system, const Job& job) {
  constexpr double kRounding = 1e-13;
  constexpr double kLeastGain = 10;
  ShiftedSolverIn<float> solver(system);
  solver.factorise(0, job);
  SteadySolution solution = {solver.solve(system.forcing, job), Column()};
  const auto sizeOf = [](const Column& u) { return u.cwiseAbs().maxCoeff<Eigen::PropagateNaN>(); };
  for (double earlier = sizeOf(solution.state); std::isfinite(earlier);) {
    solution.lastCorrection = solver.solve(system.rate(solution.state), job);
    solution.state += solution.lastCorrection;
    const double latest = sizeOf(solution.lastCorrection);
    if (!(kLeastGain * latest <= std::exchange(earlier, latest))) break;
    if (latest <= kRounding * sizeOf(solution.state)) return solution;
  }
  return std::nullopt;
}

}  // namespace

SteadySolution solveSteadyState(const BlockTridiagonalSystem& system, const Job& job) {
  const auto isLarge = [](const auto& shell) { return shell.size() >= kLeastSingleBlock; };
  if (std::ranges::any_of(system.shells, isLarge)) {
    if (auto solution = solveInMixedPrecision(system, job)) return std::move(*solution);
  }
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
