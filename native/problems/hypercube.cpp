#include "problems/problems.hpp"
#include "separated/pgd.hpp"
#include "separated/time_slab.hpp"

namespace rheokin {
namespace {

Sparse tridiagonalOf(Index size, double diagonal, double beside) {
  Sparse matrix(size, size);
  matrix.reserve(Eigen::VectorXi::Constant(size, 3));
  for (Index i = 0; i < size; ++i) {
    for (Index j = std::max<Index>(i - 1, 0); j < std::min(i + 2, size); ++j)
      matrix.insert(i, j) = i == j ? diagonal : beside;
  }
  matrix.makeCompressed();
  return matrix;
}

}  // namespace

// Each axis's equation is divided by the spacing, and its sources by their largest norm. A product of a
// hundred of either would leave the range of a double.
std::vector<double> solveOnHypercube(const Settings& settings, const Job& job) {
  constexpr Index kMostTerms = 200;
  const std::size_t dimensions = settings.count("dimensions", 1, 1000);
  const auto inner = static_cast<Index>(settings.count("cells", 2, 1e6)) - 1;
  const double spacing = 2 * settings.number("reach", 1e-6, 1e6) / static_cast<double>(inner + 1);
  const std::span<const double> numbers = settings.numbers("sources");
  require(!numbers.empty() && std::ssize(numbers) % inner == 0,
          "each source needs a value at each inner node");
  const auto node = static_cast<Index>(settings.count("node", 1, static_cast<double>(inner))) - 1;
  const double end = settings.number("time", 0, 1e9);

  const Sparse mass = tridiagonalOf(inner, 4.0 / 6, 1.0 / 6);
  const Sparse stiffness = tridiagonalOf(inner, 2, -1) / (spacing * spacing);
  const Dense sources = mass * Dense::Map(numbers.data(), inner, std::ssize(numbers) / inner);
  const double scale = sources.colwise().norm().maxCoeff();
  SeparatedSystem system = {{dimensions, {{0, 0, mass}, {0, 1, stiffness}, {1, 1, mass}}},
                            ProductSum(dimensions, sources / scale)};
  Column atEnd = Column::Ones(1);
  if (end == 0) {
    system.coordinates.push_back({{1, 0, sparseIdentity(1)}});
    system.source.emplace_back(Dense::Ones(1, sources.cols()));
  } else {
    const Column edges = Column::LinSpaced(1 + static_cast<Index>(settings.count("steps", 1, 256)), 0, end);
    const TimeSlab slab({edges.begin(), edges.end()});
    system.coordinates.push_back({{0, 0, slab.derivative()}, {1, 0, sparseIdentity(slab.size())}});
    system.source.emplace_back(slab.integralsOf([](double) { return 1.0; }).replicate(1, sources.cols()));
    atEnd = slab.valuesAt(end);
  }

  const ProductSum solution =
      solveSeparated(system, {settings.number("threshold", 1e-14, 0.5), kMostTerms}, job);
  Eigen::RowVectorXd values = atEnd.transpose() * solution.back();
  for (std::size_t axis = 0; axis < dimensions; ++axis)
    values.array() *= scale * solution[axis].row(node).array();
  return {static_cast<double>(values.size()), values.sum()};
}

}  // namespace rheokin
