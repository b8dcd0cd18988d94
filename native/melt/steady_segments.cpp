#include "melt/steady_segments.hpp"

#include "linear/kronecker.hpp"
#include "linear/small_newton.hpp"

namespace rheokin {
namespace {

// The equations of two columns that a 2 × 2 matrix couples, with their entries interleaved.
BlockTridiagonalSystem pairOf(const BlockTridiagonalSystem& single, const Dense& coupling) {
  const Sparse two = Dense::Identity(2, 2).sparseView();
  const Sparse loss = (-coupling).sparseView();
  BlockTridiagonalSystem pair;
  pair.hasUnitMass = true;
  pair.forcing.setZero(2 * single.forcing.size());
  for (const BlockTridiagonalSystem::Shell& shell : single.shells) {
    pair.shells.push_back(
        {2 * shell.first, kroneckerSum({{shell.mass, two}}), kroneckerSum({{shell.below, two}}),
         kroneckerSum({{shell.diagonal, two}, {shell.mass, loss}}), kroneckerSum({{shell.above, two}})});
  }
  return pair;
}

}  // namespace

Column steadySegments(BlockTridiagonalSystem flow, const RodLaw& rods, const ContourModes& modes,
                      double diffusivity, double retraction, const Job& job) {
  int degree = 0;
  for (BlockTridiagonalSystem::Shell& shell : flow.shells)
    shell.diagonal -= diffusivity * rods.decayOf(degree += 2) * shell.mass;
  const SchurForm schur = schurFormOf(Dense(modes.decay.asDiagonal()) + retraction * modes.drift.transpose());
  const Dense& triangle = schur.triangle;
  const Column means = schur.basis.transpose() * modes.mean;

  // Each column starts as its right-hand side, and ends as its solution.
  Dense columns = flow.forcing * means.transpose();
  ShiftedSolver solver(flow);
  for (Index first = 0, width = 0; first < means.size(); first += width) {
    width = first + 1 < means.size() && triangle(first + 1, first) != 0 ? 2 : 1;
    auto own = columns.middleCols(first, width);
    own -= columns.leftCols(first).lazyProduct(triangle.block(0, first, first, width));
    if (width == 1) {
      solver.factorise(triangle(first, first), job);
      own = solver.solve(own, job);
      continue;
    }
    const BlockTridiagonalSystem pair = pairOf(flow, triangle.block(first, first, 2, 2).transpose());
    ShiftedSolver ofPair(pair);
    ofPair.factorise(0, job);
    own = ofPair.solve(own.transpose().reshaped(), job).reshaped(2, own.rows()).transpose();
  }
  return columns * means;
}

}  // namespace rheokin
