#include "nematic/couette_cell.hpp"

#include <Eigen/Eigenvalues>
#include <numbers>

#include "linear/differences.hpp"
#include "nematic/cell_march.hpp"

namespace rheokin {
namespace {

enum CellQuantity : Index {
  kVelocity = 0,
  kShearRate = 2,
  kTraction,
  kAngle = kTraction + 2,
  kTwist,
  kOrder,
  kBiaxiality,
  kOrientation,
  kCellQuantities = kOrientation + kComponents,
};
constexpr double kDegrees = 180 / std::numbers::pi;

// Fills in what follows from a row's orientation. Its angle is the one within a quarter turn of `nearAngle`.
void describeDirector(Dense& table, Index row, double nearAngle) {
  Symmetric<double> components;
  for (std::size_t i = 0; i < kComponents; ++i)
    components[i] = table(row, kOrientation + static_cast<Index>(i));
  const Eigen::SelfAdjointEigenSolver<Tensor> principal(tensorOf(components));
  const Eigen::Vector3d director = principal.eigenvectors().col(2);
  const double angle = kDegrees * std::atan2(director.y(), director.x());
  table(row, kAngle) = nearAngle + std::remainder(angle - nearAngle, 180);
  table(row, kTwist) = kDegrees * std::atan2(std::abs(director.z()), director.head<2>().norm());
  table(row, kOrder) = (3 * principal.eigenvalues()(2) - 1) / 2;
  table(row, kBiaxiality) = principal.eigenvalues()(1) - principal.eigenvalues()(0);
}

// The angle is continuous from the lower wall, so that it counts the director's turns.
Dense tableAtNodes(const CellEquations& equations, const CellMarch& march, double anchoring) {
  const NematicLaw& law = equations.law();
  const CellGrid& grid = march.grid();
  const Dense around = equations.surroundings(march.state(), grid);
  Dense table = Dense::Zero(grid.size(), kCellQuantities);
  table.middleCols(kVelocity, law.flows()) =
      differenceMatrix(grid.faces, grid.nodes, 0, 6, 6) * equations.velocitiesOf(march.state());
  table.col(kShearRate) = around.col(law.moments()).head(grid.size());
  table.middleCols(kTraction, law.flows()) = equations.tractions(march.state(), around);
  for (Index node = 0; node < grid.size(); ++node) {
    const Tensor moment =
        law.deviationOf(march.state().row(node).head(law.moments())) + Tensor::Identity() / 3;
    table.row(node).tail<kComponents>() =
        Eigen::Map<const Eigen::RowVectorXd>(componentsOf(moment).data(), kComponents);
    describeDirector(table, node, node == 0 ? anchoring : table(node - 1, kAngle));
  }
  return table;
}

void appendReading(const Dense& atNodes, const CellGrid& grid, std::span<const double> stations,
                   std::vector<double>& values) {
  const Column heights = Eigen::Map<const Column>(stations.data(), std::ssize(stations));
  Dense table(1 + heights.size(), kCellQuantities);
  table.row(0) = grid.meanWeights() * atNodes;
  table.bottomRows(heights.size()) = differenceMatrix(grid.nodes, heights, 0, 6, 6) * atNodes;
  for (Index row = 1; row < table.rows(); ++row) describeDirector(table, row, table(row, kAngle));
  if (!table.allFinite()) throw Failure(Failure::Kind::diverged, "the solution stopped being finite");
  values.insert(values.end(), table.data(), table.data() + table.size());
}

// Only a state that the march comes to is taken, since Newton's method would find unstable ones too.
void marchToSteadyState(CellMarch& march, double end, Job& job) {
  constexpr int kStepsPerLook = 4;
  for (int step = 1; step % kStepsPerLook != 0 || !march.settle(); ++step) {
    if (march.time() == end)
      throw Failure(
          Failure::Kind::tooCostly,
          "the rods did not settle, so they may have no steady state. An end time would show what they do");
    march.stepTowards(end);
    job.setProgress(march.time() / end);
  }
}

}  // namespace

std::vector<double> solveNematicCouette(const Settings& settings, Job& job) {
  const NematicLaw law(settings, job);
  const CellEquations equations(settings, law, job);
  CellMarch march(settings, equations);
  const double anchoring = settings.number("anchoring", -360, 360);
  const double end = settings.number("end", 1e-300, 1e300);
  const std::span<const double> stations = settings.numbers("stations");
  const std::size_t probes = settings.count("probes", 0, static_cast<double>(stations.size()));
  const auto marchTo = [&](double time) {
    while (march.time() < time) {
      march.stepTowards(time);
      job.setProgress(march.time() / end);
    }
  };
  std::vector<double> values;
  for (const double time : settings.numbers("times")) {
    marchTo(time);
    appendReading(tableAtNodes(equations, march, anchoring), march.grid(), stations.first(probes), values);
  }
  if (settings.flag("isSteady")) {
    marchToSteadyState(march, end, job);
  } else {
    marchTo(end);
  }
  appendReading(tableAtNodes(equations, march, anchoring), march.grid(), stations, values);
  return values;
}

}  // namespace rheokin
