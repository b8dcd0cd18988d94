// The equations of a nematic Couette cell on a grid: those of NematicLaw, and dv/dt = d(traction)/dy.
//
// A state has a column for each harmonic, with its values at the nodes, and then one for each velocity, with
// its values at the faces. The rows are padded to whole vectors.
//
// The walls hold the harmonics of degree 2, which alone diffuse. The higher ones evolve there as anywhere
// else. Holding them too would make them jump at the wall, and cost the stress its order.
#pragma once

#include "nematic/cell_grid.hpp"
#include "nematic/nematic_law.hpp"

namespace rheokin {

// The first `count` columns of a matrix, at the nodes of one block.
void loadBlock(const Dense& matrix, Index block, Index count, Vector* values);
void storeBlock(const Vector* values, Index block, Index count, Dense& matrix);

// Settings: De; nodes; and isImposed, which keeps the velocity linear.
class CellEquations {
 public:
  CellEquations(const Settings& settings, const NematicLaw& law, const Job& job);

  [[nodiscard]] const NematicLaw& law() const { return law_; }
  [[nodiscard]] Index nodes() const { return nodes_; }
  [[nodiscard]] Index blocks() const { return static_cast<Index>(ceilDivide(nodes_ + 1, Vector::size)); }
  [[nodiscard]] bool isImposed() const { return isImposed_; }
  [[nodiscard]] double wallSpeed() const { return wallSpeed_; }
  [[nodiscard]] Dense zeros(Index columns) const {
    return Dense::Zero(blocks() * Index{Vector::size}, columns);
  }
  [[nodiscard]] auto velocitiesOf(const Dense& state) const {
    return state.topRightCorner(nodes_ + 1, law_.flows());
  }

  // The rods of the walls everywhere, in a linear flow.
  [[nodiscard]] Dense start(const CellGrid& grid) const;
  void setLinearFlow(Dense& state, const CellGrid& grid) const;
  // A column for each of NematicLaw's. They are linear in the state.
  [[nodiscard]] Dense surroundings(const Dense& state, const CellGrid& grid) const;
  [[nodiscard]] NematicLaw::Surroundings surroundingsOf(Index block, const Dense& all) const;
  [[nodiscard]] Dense tractions(const Dense& state, const Dense& around) const;
  // Following nodes that move at these speeds. With none they are still.
  [[nodiscard]] Dense rate(const Dense& state, const CellGrid& grid, const Column& speeds) const;

  // Runs work(block, scratch) on the job's threads. The scratch has twice as many vectors as there are
  // harmonics.
  void forEachBlock(double operationsPerHarmonic, const std::function<void(Index, Vector*)>& work) const;

 private:
  const NematicLaw& law_;
  const Job& job_;
  Index nodes_;
  double wallSpeed_;
  bool isImposed_;
};

}  // namespace rheokin
