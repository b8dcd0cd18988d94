#include "plane/gauges.hpp"

#include "plane/boundary_loads.hpp"

namespace rheokin {
namespace {

enum Quantity : Index { kU, kV, kPressure, kVorticity, kStreamFunction, kFirstTensor };
constexpr Index kPlanarComponents = 4;

// Locates the stations, up to the first that is outside.
std::vector<Location> locate(const Settings& settings, const Mesh& mesh) {
  const std::span<const double> coordinates = settings.numbers("stations");
  const Locator locator(mesh);
  std::vector<Location> locations;
  for (std::size_t i = 0; i + 1 < coordinates.size(); i += 2) {
    const auto location =
        locator.search({coordinates[i], coordinates[i + 1]}, locations.empty() ? 0 : locations.back().cell);
    if (!location) break;
    locations.push_back(*location);
  }
  return locations;
}

// Extrapolating from the points to the nodes can overshoot beside a singular corner. The true moment is
// positive, so the nearest positive tensor is nearer to it.
void makePositive(Eigen::Ref<Dense> moments) {
  for (Index node = 0; node < moments.rows(); ++node) {
    auto tensor = moments.row(node);
    const double half = (tensor(0) - tensor(1)) / 2;
    const double radius = std::hypot(half, tensor(3));
    const double mean = (tensor(0) + tensor(1)) / 2;
    tensor(2) = std::max(tensor(2), 0.0);
    if (mean >= radius) continue;
    const double share = mean + radius > 0 ? (mean + radius) / (2 * radius) : 0;
    tensor(0) = share * (radius + half);
    tensor(1) = share * (radius - half);
    tensor(3) *= share;
  }
}

}  // namespace

double firstStationOutside(const Settings& settings) {
  const std::size_t found = locate(settings, Mesh(settings)).size();
  return 2 * found < settings.numbers("stations").size() ? static_cast<double>(found) : -1;
}

Gauges::Gauges(const Settings& settings, PlaneFlow& flow, const Job& job)
    : flow_(flow),
      streamFunction_(flow.mesh(), flow.batches(), job),
      stations_(locate(settings, flow.mesh())),
      cellsOfNode_(Column::Zero(flow.mesh().nodeCount())),
      meanWeights_(cellsOfNode_),
      areaShares_(cellsOfNode_) {
  require(2 * stations_.size() == settings.numbers("stations").size(),
          "every probe and line must be inside the mesh");
  for (const CellBatch& batch : flow.batches()) {
    batch.addToNodes(sixOf(1), cellsOfNode_.data());
    batch.addToNodes(batch.weakForm(sixOf(1), {sixOf(0), sixOf(0)}), meanWeights_.data());
    batch.addToNodes(batch.area, areaShares_.data());
  }
  meanWeights_ /= meanWeights_.sum();
  areaShares_ /= areaShares_.sum();
}

Column Gauges::averageAtNodes(const std::function<Six(const CellBatch&)>& atPoints) const {
  Column sums = Column::Zero(cellsOfNode_.size());
  for (const CellBatch& batch : flow_.batches()) {
    batch.addToNodes(applyTable(referenceTriangle().pointsToNodes, atPoints(batch)), sums.data());
  }
  return sums.cwiseQuotient(cellsOfNode_);
}

Dense Gauges::nodalValues(const Job& job) {
  const Mesh& mesh = flow_.mesh();
  const Motion& motion = flow_.motion();
  const std::span<const double> tensors = flow_.tensors();
  const Index components = tensors.size() / (mesh.pointCount() * kComponents) * kPlanarComponents;
  Dense values(mesh.nodeCount(), kFirstTensor + components);
  values.leftCols<2>() = motion.velocity.transpose();
  values.col(kPressure) = motion.pressure();
  for (std::size_t side = 0; side < kSides * mesh.cellCount(); ++side) {
    const auto [start, end, middle] = mesh.sideNodes(side);
    values(middle, kPressure) = (motion.pressure()(start) + motion.pressure()(end)) / 2;
  }
  values.col(kVorticity) = averageAtNodes([&](const CellBatch& batch) {
    const SixVectors nodal = batch.atNodes(motion.velocity);
    const Six backwards = batch.gradient(nodal.x).y;
    Six vorticity = batch.gradient(nodal.y).x;
    for (std::size_t i = 0; i < kCellPoints; ++i) vorticity[i] -= backwards[i];
    return vorticity;
  });
  values.col(kStreamFunction) = streamFunction_.of(motion.velocity, job);
  for (Index i = 0; i < components; ++i) {
    const double* first =
        &tensors[i / kPlanarComponents * mesh.pointCount() * kComponents + i % kPlanarComponents];
    values.col(kFirstTensor + i) =
        averageAtNodes([&](const CellBatch& batch) { return batch.atPoints(first, kComponents); });
  }
  for (Index first = kPlanarComponents; first < components; first += kPlanarComponents)
    makePositive(values.middleCols(kFirstTensor + first, kPlanarComponents));
  return values;
}

// The largest magnitude outside the thousandth of the area where it is largest, so that a singular corner
// does not set the scale. It is rounded down to a sixteenth of an octave.
double Gauges::sizeOf(const Column& values) const {
  constexpr int kBinsPerOctave = 16;
  constexpr int kBins = 20 * kBinsPerOctave;
  const double largest = values.cwiseAbs().maxCoeff();
  if (largest == 0) return 0;
  const Eigen::ArrayXd bins =
      (-kBinsPerOctave * (values.array().abs() / largest + 1e-30).log2()).min(kBins - 1).max(0);
  std::array<double, kBins> areas{};
  for (Index node = 0; node < values.size(); ++node) areas[static_cast<int>(bins(node))] += areaShares_(node);
  int bin = 0;
  for (double area = areas[0]; area < 1e-3 && bin + 1 < kBins;) area += areas[++bin];
  return largest * std::exp2(-(bin + 1.0) / kBinsPerOctave);
}

double Gauges::velocityNorm() const {
  Column parts = Column::Zero(cellsOfNode_.size());
  for (const CellBatch& batch : flow_.batches()) {
    const SixVectors nodal = batch.atNodes(flow_.motion().velocity);
    const Six u = applyTable(referenceTriangle().values, nodal.x);
    Six speed2 = applyTable(referenceTriangle().values, nodal.y);
    for (std::size_t i = 0; i < kCellPoints; ++i)
      speed2[i] = batch.area[i] * (u[i] * u[i] + speed2[i] * speed2[i]);
    batch.addToNodes(speed2, parts.data());
  }
  return std::sqrt(parts.sum());
}

double Gauges::relativeChange(const Dense& values, Index first, Index count) const {
  if (first >= values.cols()) return 0;
  if (lastValues_.size() == 0) return 1;
  const double size = areaShares_.dot(values.middleCols(first, count).rowwise().squaredNorm());
  const double change =
      areaShares_.dot((values - lastValues_).middleCols(first, count).rowwise().squaredNorm());
  return change == 0 ? 0 : std::sqrt(change / std::max(size, change));
}

std::vector<double> Gauges::read(bool withNodes, const Job& job) {
  Dense values = nodalValues(job);
  std::vector<double> reading = boundaryLoads(flow_, job);
  for (const double extreme : streamFunction_.range(values.col(kStreamFunction))) reading.push_back(extreme);
  reading.push_back(velocityNorm());
  reading.push_back(relativeChange(values, kU, 2));
  reading.push_back(relativeChange(values, kFirstTensor, kPlanarComponents));
  for (Index quantity = 0; quantity < values.cols(); ++quantity) {
    const Column nodal = values.col(quantity);
    reading.push_back(meanWeights_.dot(nodal));
    reading.push_back(sizeOf(nodal));
    for (const Location& station : stations_) {
      const Weights shapes = nodeShapes(station.local);
      reading.push_back(
          nodal(flow_.mesh().cell(station.cell)).dot(Eigen::Map<const Column>(shapes.data(), kCellNodes)));
    }
    if (withNodes) reading.insert(reading.end(), nodal.begin(), nodal.end());
  }
  lastValues_ = std::move(values);
  return reading;
}

}  // namespace rheokin
