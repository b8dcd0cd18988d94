#include "meshless/subdomain.hpp"

#include <Eigen/LU>
#include <Eigen/QR>
#include <set>

namespace rheokin {
namespace {

// On the boundary's rows, beside those of the strain.
constexpr double kPenalty = 1e3;
// Combinations of neurons that are this small are rounding.
constexpr double kLeastPivot = 1e-12;

Dense stacked(std::initializer_list<Dense> parts) {
  Dense whole(0, parts.begin()->cols());
  for (const Dense& part : parts) {
    whole.conservativeResize(whole.rows() + part.rows(), Eigen::NoChange);
    whole.bottomRows(part.rows()) = part;
  }
  return whole;
}

// A matrix B for which the columns of rows × B are orthonormal.
Dense orthonormalising(Dense rows) {
  const Column scales = rows.colwise().norm().cwiseMax(1e-300).cwiseInverse();
  rows *= scales.asDiagonal();
  const Eigen::HouseholderQR<Eigen::Ref<Dense>> tall(rows);
  Eigen::ColPivHouseholderQR<Dense> square(rows.topRows(rows.cols()).triangularView<Eigen::Upper>());
  const Index rank = square.setThreshold(kLeastPivot).rank();
  Dense inverse = Dense::Identity(rows.cols(), rank);
  square.matrixR()
      .topLeftCorner(rank, rank)
      .triangularView<Eigen::Upper>()
      .solveInPlace(inverse.topRows(rank));
  return scales.asDiagonal() * (square.colsPermutation() * inverse);
}

}  // namespace

void Subdomain::gather(const CellBatches& batches) {
  std::set<Index> nodes;
  std::vector<double> areas;
  for (const std::size_t cell : cells_) {
    nodes.insert(mesh_.cell(cell).begin(), mesh_.cell(cell).end());
    double area = 0;
    for (std::size_t i = 0; i < kCellPoints; ++i) {
      points_.push_back(static_cast<Index>(cell * kCellPoints + i));
      area += areas.emplace_back(batches[cell / Vector::size].area[i].get(cell % Vector::size));
    }
    for (std::size_t side = kSides * cell; side < kSides * (cell + 1); ++side) {
      if (mesh_.boundaryOf(side) == Mesh::kNone) continue;
      const double length = mesh_.normal(side, 0.5).norm();
      const Boundary::Kind kind = mesh_.boundaries()[mesh_.boundaryOf(side)].kind;
      boundary_.push_back({side, length, area / length, kind});
    }
  }
  require(!cells_.empty(), "a subdomain needs a cell");
  nodes_.assign(nodes.begin(), nodes.end());
  rootAreas_ = Eigen::Map<const Column>(areas.data(), std::ssize(areas)).cwiseSqrt();
}

// The centres are the nodes, and a row of others just beyond the edge, where there are two conditions to
// meet.
SplineNetwork Subdomain::network() const {
  std::vector<Place> centres;
  Place logSizes = Place::Zero();
  for (const Index node : nodes_) centres.emplace_back(mesh_.nodes().col(node));
  for (const std::size_t cell : cells_) {
    const NodeVectors own = mesh_.nodes()(Eigen::all, mesh_.cell(cell));
    logSizes += (own.rowwise().maxCoeff() - own.rowwise().minCoeff()).array().log().matrix();
  }
  for (const std::size_t cell : cells_) {
    for (std::size_t side = kSides * cell; side < kSides * (cell + 1); ++side) {
      const std::int32_t opposite = mesh_.opposite(side);
      if (opposite != Mesh::kNone && std::ranges::binary_search(cells_, opposite / kSides)) continue;
      const auto [start, end, middle] = mesh_.sideNodes(side);
      const Place normal = mesh_.normal(side, 0.5).normalized();
      const Place apex = mesh_.nodes().col(mesh_.cell(cell)[(side + 2) % kSides]);
      const Place outward = normal.dot(mesh_.nodes().col(middle) - apex) / 2 * normal;
      for (const double share : {1.0 / 6, 0.5, 5.0 / 6})
        centres.emplace_back((1 - share) * mesh_.nodes().col(start) + share * mesh_.nodes().col(end) +
                             outward);
    }
  }
  return {Eigen::Map<const NodeVectors>(centres.front().data(), 2, std::ssize(centres)),
          (logSizes / static_cast<double>(cells_.size())).array().exp()};
}

// Of the two conditions of a side. The first holds psi, or on an inflow u. The second holds the velocity
// along it.
std::array<double, 2> Subdomain::penaltiesOf(const OuterSide& outer) {
  using Kind = Boundary::Kind;
  const double ofSlope = kPenalty * std::sqrt(outer.length / outer.reach);
  if (outer.kind == Kind::inflow) return {ofSlope, ofSlope};
  return {outer.kind == Kind::outflow ? 0 : ofSlope / outer.reach,
          outer.kind == Kind::symmetry ? 0 : ofSlope};
}

// The first conditions of all the sides come before the second.
Dense Subdomain::boundaryRows(const Dense& values, const SplineNetwork::Derivatives& moments) const {
  Dense rows = Dense::Zero(values.rows() + moments.y.rows(), values.cols());
  for (Index i = 0; i < std::ssize(boundary_); ++i) {
    const OuterSide& outer = boundary_[i];
    const auto [first, second] = penaltiesOf(outer);
    const auto alongX = moments.x.middleRows<kSideMoments>(kSideMoments * i);
    const auto alongY = moments.y.middleRows<kSideMoments>(kSideMoments * i);
    const Place normal = mesh_.normal(outer.side, 0.5).normalized();
    if (outer.kind == Boundary::Kind::inflow) {
      rows.middleRows<kSideMoments>(kSideValues * i) = first * alongY;
    } else {
      rows.middleRows<kSideValues>(kSideValues * i) = first * values.middleRows<kSideValues>(kSideValues * i);
    }
    rows.middleRows<kSideMoments>(values.rows() + kSideMoments * i) =
        second * (normal.x() * alongX + normal.y() * alongY);
  }
  return rows;
}

// Each is the mean over the nodes of psi times a free motion, in about the units of the strain's rows.
Dense Subdomain::springRows(const SplineNetwork& splines, const Dense& conditions) const {
  constexpr double kLeastHold = 1e-9;
  Dense motions = splines.rigidMotions();
  if (conditions.rows() > 0) {
    Eigen::FullPivLU<Dense> held(conditions * motions);
    if (held.setThreshold(kLeastHold).dimensionOfKernel() == 0) return Dense::Zero(0, splines.size());
    motions *= Dense(held.kernel());
  }
  const Dense values = splines.at(mesh_.nodes()(Eigen::all, nodes_)).value;
  const Dense shapes = values * motions * orthonormalising(values * motions);
  return shapes.transpose() * values / (std::sqrt(nodes_.size()) * rootAreas_.norm());
}

Dense Subdomain::tieRows(const SplineNetwork& splines, const Ties& ties) const {
  const auto moments = meansOverSides(splines, mesh_, ties.sides);
  Dense rows(kTiesOfSide * std::ssize(ties.sides), splines.size());
  for (Index i = 0; i < std::ssize(ties.sides); ++i) {
    const auto ofSide = [&](const Dense& table) { return table.middleRows<kSideMoments>(kSideMoments * i); };
    const Place normal = mesh_.normal(ties.sides[i], 0.5).normalized();
    rows.middleRows<kTiesOfSide>(kTiesOfSide * i) << ofSide(moments.value).topRows<2>(),
        normal.x() * ofSide(moments.x) + normal.y() * ofSide(moments.y);
  }
  return stacked({rows, splines.at(mesh_.nodes()(Eigen::all, ties.corners)).value});
}

Subdomain::Subdomain(const Mesh& mesh, const CellBatches& batches, const Ties& ties, double flowRate)
    : mesh_(mesh), flowRate_(flowRate), cells_(ties.cells) {
  gather(batches);
  const SplineNetwork splines = network();
  const Index count = std::ssize(points_);
  const auto inside = meansOverCells(splines, mesh, cells_);
  Dense fields(5 * count, splines.size());
  fields << inside.xy, (inside.yy - inside.xx) / 2, (inside.yy + inside.xx) / 2, inside.y, -inside.x;
  std::vector<std::size_t> outerSides;
  for (const OuterSide& outer : boundary_) outerSides.push_back(outer.side);
  const auto outside = meansOverSides(splines, mesh, outerSides);
  const Dense conditions = boundaryRows(valuesOnSides(splines, mesh, outerSides), outside);
  const Dense springs = springRows(splines, conditions);
  const Dense sides = stacked({splines.sideConditions(), springs});

  // The neurons are all but dependent. Tables of well-separated combinations come first, and only then the
  // penalty, which would otherwise magnify their rounding.
  const auto strainRows = [&](const Dense& table) -> Dense {
    return rootAreas_.replicate(2, 1).asDiagonal() * table.topRows(2 * count);
  };
  const Dense separated = orthonormalising(stacked({strainRows(fields), conditions / kPenalty, sides}));
  atPoints_ = fields * separated;
  onBoundary_ = conditions * separated;
  const Dense penalised = orthonormalising(stacked({strainRows(atPoints_), onBoundary_, sides * separated}));
  const auto ofUnknowns = [&](const Dense& table) -> Dense { return Dense(table * separated) * penalised; };
  atPoints_ *= penalised;
  onBoundary_ *= penalised;
  outflowSpeeds_ = ofUnknowns(outside.y);
  const auto nodal = splines.at(mesh.nodes()(Eigen::all, nodes_));
  atNodes_ = ofUnknowns(stacked({nodal.y, -nodal.x}));
  traces_ = ofUnknowns(stacked({tieRows(splines, ties), springs}));
}

// A developed outflow has the same p - S_yy all across, so S_xx - S_yy pulls on it.
Column Subdomain::respond(const Loads& loads) const {
  const Index count = std::ssize(points_);
  const Column wanted = loads.wanted(Eigen::all, points_).transpose().reshaped();
  Column unknowns =
      atPoints_.topRows(2 * count).transpose() * rootAreas_.cwiseAbs2().replicate(2, 1).cwiseProduct(wanted);
  for (Index i = 0; i < std::ssize(boundary_); ++i) {
    const OuterSide& outer = boundary_[i];
    const std::size_t cell = outer.side / kSides;
    const auto pullAt = [&](double share) {
      const Eigen::Matrix<double, kCellPoints, 1> shapes(
          pointShapes(placeOnSide(outer.side % kSides, share)).data());
      return loads.wanted.row(0).segment<kCellPoints>(static_cast<Index>(cell * kCellPoints)).dot(shapes);
    };
    const auto inflowAt = [&](double share) {
      return mesh_.combine(loads.velocity, cell, nodeShapes(placeOnSide(outer.side % kSides, share))).x();
    };
    Eigen::Vector4d held = Eigen::Vector4d::Zero();
    if (outer.kind == Boundary::Kind::wall) held << flowRate_, 0, flowRate_, flowRate_;
    if (outer.kind == Boundary::Kind::inflow) held << momentsOf(inflowAt), 0;
    unknowns +=
        onBoundary_.middleRows<kSideValues>(kSideValues * i).transpose() * (penaltiesOf(outer)[0] * held);
    if (outer.kind == Boundary::Kind::outflow)
      unknowns -= outflowSpeeds_.middleRows<kSideMoments>(kSideMoments * i).transpose() *
                  (outer.length * momentsOf(pullAt));
  }
  return unknowns;
}

NodeVectors Subdomain::write(const Column& unknowns, Dense& atPoints) const {
  atPoints(Eigen::all, points_) = (atPoints_ * unknowns).reshaped(std::ssize(points_), 5).transpose();
  return (atNodes_ * unknowns).reshaped(std::ssize(nodes_), 2).transpose();
}

}  // namespace rheokin
