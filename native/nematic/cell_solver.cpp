#include "nematic/cell_solver.hpp"

namespace rheokin {
namespace {

// The equations are quadratic, so a central difference of any size is their exact slope.
template <class Evaluate>
void slopeIn(Vector& variable, Index count, Vector* slope, Vector* scratch, const Evaluate& evaluate) {
  const Vector own = variable;
  variable = own + 0.5;
  evaluate(slope);
  variable = own - 0.5;
  evaluate(scratch);
  variable = own;
  for (Index i = 0; i < count; ++i) slope[i] -= scratch[i];
}

}  // namespace

CellSolver::CellSolver(const CellEquations& equations, const ShellPattern& pattern)
    : equations_(equations),
      law_(equations.law()),
      pattern_(pattern),
      blocks_(equations.blocks()),
      slopes_(inputs(), equations.zeros(width())) {}

CellSolver::Outputs CellSolver::outputsOf(const Vector* c, const NematicLaw::Surroundings& around) const {
  Outputs outputs;
  law_.rates(c, around, law_.moments(), outputs.data());
  std::copy_n(law_.traction(c, around).begin(), law_.flows(), &outputs[law_.moments()]);
  return outputs;
}

void CellSolver::addOutputs(const Block& block, const Vector* change, Outputs& outputs) const {
  for (std::size_t i = 0; i < block.ofQuartics.size(); ++i) {
    for (Index output = 0; output < width(); ++output)
      outputs[output] += block.ofQuartics[i][output] * change[law_.moments() + i];
  }
}

void CellSolver::factorBlock(Index index, Vector* c, NematicLaw::Surroundings around, double shift) {
  const Index rows = law_.rows();
  const Index moments = law_.moments();
  Vector* scratch = c + rows;
  const auto outputs = [&](Vector* out) { std::copy_n(outputsOf(c, around).begin(), width(), out); };
  const auto rates = [&](Vector* out) { law_.rates(c, around, rows, out); };
  Block& block = blocks_[index];
  block.shells.factor(pattern_, law_.drift(c, around), shift);
  block.ofQuartics.resize(pattern_.shells.front().size);
  for (std::size_t i = 0; i < block.ofQuartics.size(); ++i)
    slopeIn(c[moments + i], width(), block.ofQuartics[i].data(), scratch, outputs);
  block.responses.resize(inputs() * rows);
  for (Index input = 0; input < inputs(); ++input) {
    Vector& variable = input < moments ? c[input] : around[input - moments];
    Vector* response = &block.responses[input * rows];
    slopeIn(variable, rows, response, scratch, rates);
    block.shells.solve(pattern_, response, scratch);
    Outputs slope;
    slopeIn(variable, width(), slope.data(), scratch, outputs);
    addOutputs(block, response, slope);
    storeBlock(slope.data(), index, width(), slopes_[input]);
  }
}

// Adds to a row of the band a multiple of the slopes of one output of a node.
void CellSolver::addSlopes(Index row, double factor, Index node, Index output, const CellGrid& grid) {
  const Index moments = law_.moments();
  const auto slope = [&](Index input) { return factor * slopes_[input](node, output); };
  for (Index i = 0; i < moments; ++i) {
    band_.at(row, node * width() + i) += slope(i);
    for (Sparse::InnerIterator entry(grid.curvature, node); entry; ++entry)
      band_.at(row, entry.col() * width() + i) += slope(moments + i) * entry.value();
  }
  for (Index i = moments; i < width(); ++i) {
    for (Sparse::InnerIterator entry(grid.shear, node); entry; ++entry) {
      if (entry.col() < grid.size())
        band_.at(row, entry.col() * width() + i) += slope(moments + i) * entry.value();
    }
  }
}

// What a wall holds has the equation x = 0.
void CellSolver::assemble(const CellGrid& grid, double shift) {
  band_.reset(grid.size() * width(), (CellGrid::kReach + 1) * width() - 1);
  for (Index row = 0; row < grid.size() * width(); ++row) {
    const auto [node, output] = std::div(row, width());
    const bool isVelocity = output >= law_.moments();
    const bool isHeld = node == 0 || (isVelocity ? equations_.isImposed() : node == grid.size() - 1);
    band_.at(row, row) = isHeld ? 1 / std::pow(grid.nodes(1) - grid.nodes(0), 3) : shift;
    if (isHeld) continue;
    if (!isVelocity) addSlopes(row, -1, node, output, grid);
    for (Sparse::InnerIterator entry(grid.push, node); isVelocity && entry; ++entry)
      addSlopes(row, -entry.value(), entry.col(), output, grid);
  }
  band_.factor();
}

void CellSolver::factor(const Dense& state, const CellGrid& grid, double shift) {
  const Dense around = equations_.surroundings(state, grid);
  equations_.forEachBlock(1500, [&](Index index, Vector* c) {
    loadBlock(state, index, law_.rows(), c);
    factorBlock(index, c, equations_.surroundingsOf(index, around), shift);
  });
  assemble(grid, shift);
}

// Returns the harmonics of degree 2 and the velocities, laid out as in a state.
Dense CellSolver::solveBand(const Dense& right, const Dense& outputs, const CellGrid& grid) const {
  const Index nodes = grid.size();
  const Index moments = law_.moments();
  const Index flows = law_.flows();
  Dense low = equations_.zeros(width());
  low.block(1, 0, nodes - 2, moments) =
      (right.leftCols(moments) + outputs.leftCols(moments)).middleRows(1, nodes - 2);
  if (!equations_.isImposed()) {
    const Dense force = equations_.velocitiesOf(right) + grid.push * outputs.topRightCorner(nodes, flows);
    low.block(1, moments, nodes - 1, flows) = force.middleRows(1, nodes - 1);
  }
  Column unknowns = low.topRows(nodes).transpose().reshaped();
  band_.solve(unknowns);
  low.topRows(nodes) = unknowns.reshaped(width(), nodes).transpose();
  return low;
}

Dense CellSolver::solve(Dense right, const CellGrid& grid) const {
  const Index rows = law_.rows();
  const Index moments = law_.moments();
  Dense outputs = equations_.zeros(width());
  equations_.forEachBlock(80, [&](Index index, Vector* x) {
    loadBlock(right, index, rows, x);
    blocks_[index].shells.solve(pattern_, x, x + rows);
    storeBlock(x, index, rows, right);
    Outputs own;
    own.fill(Vector(0.0));
    addOutputs(blocks_[index], x, own);
    storeBlock(own.data(), index, width(), outputs);
  });

  const Dense low = solveBand(right, outputs, grid);
  right.leftCols(moments) = low.leftCols(moments);
  right.rightCols(law_.flows()) = low.rightCols(law_.flows());
  const Dense around = equations_.surroundings(right, grid);
  equations_.forEachBlock(15, [&](Index index, Vector* x) {
    loadBlock(right, index, rows, x);
    const NematicLaw::Surroundings own = equations_.surroundingsOf(index, around);
    for (Index input = 0; input < inputs(); ++input) {
      const Vector amount = input < moments ? x[input] : own[input - moments];
      const Vector* response = &blocks_[index].responses[input * rows];
      for (Index row = moments; row < rows; ++row) x[row] += amount * response[row];
    }
    storeBlock(x, index, rows, right);
  });
  return right;
}

}  // namespace rheokin
