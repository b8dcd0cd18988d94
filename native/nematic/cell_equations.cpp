#include "nematic/cell_equations.hpp"

namespace rheokin {

void loadBlock(const Dense& matrix, Index block, Index count, Vector* values) {
  for (Index i = 0; i < count; ++i) values[i] = loadLanes<Vector>(&matrix(block * Index{Vector::size}, i));
}

void storeBlock(const Vector* values, Index block, Index count, Dense& matrix) {
  for (Index i = 0; i < count; ++i) storeLanes(&matrix(block * Index{Vector::size}, i), values[i]);
}

CellEquations::CellEquations(const Settings& settings, const NematicLaw& law, const Job& job)
    : law_(law),
      job_(job),
      nodes_(static_cast<Index>(settings.count("nodes", CellGrid::kLeastNodes, 1e6))),
      wallSpeed_(settings.number("De", -1e9, 1e9)),
      isImposed_(settings.flag("isImposed")) {}

void CellEquations::forEachBlock(double operationsPerHarmonic,
                                 const std::function<void(Index, Vector*)>& work) const {
  constexpr Index kBlocksPerTask = 4;
  const double operations = operationsPerHarmonic * static_cast<double>(nodes_ * law_.rows());
  job_.checkpoint();
  job_.parallelFor(ceilDivide(blocks(), kBlocksPerTask), operations, [&](std::size_t task) {
    AlignedVector<Vector> scratch(2 * law_.rows());
    const Index first = kBlocksPerTask * static_cast<Index>(task);
    for (Index block = first; block < std::min(blocks(), first + kBlocksPerTask); ++block)
      work(block, scratch.data());
  });
}

Dense CellEquations::start(const CellGrid& grid) const {
  const std::vector<double> anchored = law_.basis().start(job_);
  Dense state = zeros(law_.rows() + law_.flows());
  state.topLeftCorner(nodes_, law_.rows()).rowwise() =
      Eigen::Map<const Eigen::RowVectorXd>(anchored.data(), law_.rows());
  setLinearFlow(state, grid);
  return state;
}

void CellEquations::setLinearFlow(Dense& state, const CellGrid& grid) const {
  state.col(law_.rows()).head(nodes_ + 1) = wallSpeed_ * grid.faces;
}

// Differences from the wall's values lose no digits where the rods are all but uniform.
Dense CellEquations::surroundings(const Dense& state, const CellGrid& grid) const {
  const Index moments = law_.moments();
  Dense around = zeros(moments + law_.flows());
  const Dense distortion = state.topLeftCorner(nodes_, moments).rowwise() - state.row(0).head(moments);
  around.topLeftCorner(nodes_, moments) = grid.curvature * distortion;
  around.topRightCorner(nodes_, law_.flows()) = grid.shear * velocitiesOf(state);
  return around;
}

NematicLaw::Surroundings CellEquations::surroundingsOf(Index block, const Dense& all) const {
  NematicLaw::Surroundings around;
  loadBlock(all, block, law_.moments() + law_.flows(), around.data());
  return around;
}

Dense CellEquations::tractions(const Dense& state, const Dense& around) const {
  Dense forces = zeros(law_.flows());
  forEachBlock(1, [&](Index block, Vector* c) {
    loadBlock(state, block, law_.basis().first(3), c);
    storeBlock(law_.traction(c, surroundingsOf(block, around)).data(), block, law_.flows(), forces);
  });
  return forces.topRows(nodes_);
}

Dense CellEquations::rate(const Dense& state, const CellGrid& grid, const Column& speeds) const {
  const Index rows = law_.rows();
  Dense around = surroundings(state, grid);
  if (isImposed_) around.col(law_.moments()).setConstant(wallSpeed_);
  Dense rates = zeros(state.cols());
  forEachBlock(30, [&](Index block, Vector* c) {
    loadBlock(state, block, rows, c);
    law_.rates(c, surroundingsOf(block, around), rows, c + rows);
    storeBlock(c + rows, block, rows, rates);
  });
  rates.bottomRows(rates.rows() - nodes_).setZero();
  auto accelerations = rates.topRightCorner(nodes_ + 1, law_.flows());
  if (!isImposed_) accelerations = grid.push * tractions(state, around);
  if (speeds.size() > 0) {
    const Sparse passing = speeds.asDiagonal() * grid.slope;
    rates.topLeftCorner(nodes_, rows) += passing * state.topLeftCorner(nodes_, rows);
    accelerations += atFaces(speeds).asDiagonal() * (grid.faceSlope * velocitiesOf(state));
  }
  for (const Index wall : {Index{0}, nodes_ - 1}) rates.row(wall).head(law_.moments()).setZero();
  for (const Index wall : {Index{0}, nodes_}) accelerations.row(wall).setZero();
  return rates;
}

}  // namespace rheokin
