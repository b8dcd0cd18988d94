// Solves (shift - J) x = r, where J is the Jacobian of CellEquations on a still grid.
//
// A node feels the others only through its inputs: its harmonics of degree 2, and its surroundings. It
// answers with its outputs: the rates of those harmonics, and the tractions. The higher harmonics are
// eliminated node by node, which leaves a banded system with four unknowns at a node, or seven out of the
// plane.
#pragma once

#include "linear/banded.hpp"
#include "nematic/cell_equations.hpp"
#include "nematic/shell_elimination.hpp"

namespace rheokin {

class CellSolver {
 public:
  CellSolver(const CellEquations& equations, const ShellPattern& pattern);

  void factor(const Dense& state, const CellGrid& grid, double shift);
  [[nodiscard]] Dense solve(Dense right, const CellGrid& grid) const;

 private:
  using Outputs = std::array<Vector, NematicLaw::kMostMoments + NematicLaw::kMostFlows>;

  struct Block {
    ShellElimination shells;
    AlignedVector<Vector> responses;    // inputs × harmonics: how the higher ones follow each input
    AlignedVector<Outputs> ofQuartics;  // the slopes of the outputs in the harmonics of degree 4
  };

  [[nodiscard]] Index width() const { return law_.moments() + law_.flows(); }
  [[nodiscard]] Index inputs() const { return law_.moments() + width(); }
  [[nodiscard]] Outputs outputsOf(const Vector* c, const NematicLaw::Surroundings& around) const;
  // What a change of the higher harmonics adds to the outputs.
  void addOutputs(const Block& block, const Vector* change, Outputs& outputs) const;
  void factorBlock(Index index, Vector* c, NematicLaw::Surroundings around, double shift);
  void addSlopes(Index row, double factor, Index node, Index output, const CellGrid& grid);
  void assemble(const CellGrid& grid, double shift);
  [[nodiscard]] Dense solveBand(const Dense& right, const Dense& outputs, const CellGrid& grid) const;

  const CellEquations& equations_;
  const NematicLaw& law_;
  const ShellPattern& pattern_;
  AlignedVector<Block> blocks_;
  std::vector<Dense> slopes_;  // for each input: nodes × outputs
  BandedSolver band_;          // by node: the harmonics of degree 2, and the velocities at the face below
};

}  // namespace rheokin
