// The rods that are in one cell, side by side in SIMD lanes.
#pragma once

#include "brownian/connector.hpp"
#include "lagrangian/cell_paths.hpp"
#include "rods/planar_moments.hpp"

namespace rheokin {

template <std::size_t Dim>
class RodSwarm {
 public:
  // A spare lane has no weight.
  struct Bundle {
    Wide xi;
    Wide eta;
    Wide weight;  // the area that a rod stands for
    Connector<Dim> direction;
  };
  // A lane of a bundle.
  using Rod = std::array<double, 3 + Dim>;
  struct Traveller {
    std::size_t cell;
    Rod rod;
  };
  // For each corner, the sums of its area coordinate times the weight, and times each moment as well.
  using Sums = Eigen::Matrix<double, kCorners, 1 + kPlanarMoments>;

  AlignedVector<Bundle> bundles;
  std::vector<Traveller> leavers;

  void add(const Rod& rod) {
    if (count_ == bundles.size() * Wide::kLanes) bundles.push_back({0.0, 0.0, 0.0, alongX()});
    write(count_++, rod);
  }

  void keepState(Archive& archive) { archive.keep(bundles, count_); }

  // Those that leave the cell go to `leavers`.
  void move(const CellPaths& paths, std::size_t cell, double dt) {
    leavers.clear();
    // From the last, so that the rod which fills a gap has already moved.
    for (std::size_t index = bundles.size(); index-- > 0;) {
      Bundle& rods = bundles[index];
      const auto first = paths.rateAt(cell, rods.xi, rods.eta);
      const Wide xiMiddle = rods.xi + dt / 2 * first[0];
      const Wide etaMiddle = rods.eta + dt / 2 * first[1];
      const auto middle = paths.rateAt(cell, xiMiddle, etaMiddle);
      const Wide xi = rods.xi + dt * middle[0];
      const Wide eta = rods.eta + dt * middle[1];
      Wide room = smaller(roomAt(xi, eta), roomAt(xiMiddle, etaMiddle));
      rods.xi = whereLess(room, 0.0, rods.xi, xi);
      rods.eta = whereLess(room, 0.0, rods.eta, eta);
      if (isAtMost(0.0, room)) continue;
      for (std::size_t lane = std::min(Wide::kLanes, count_ - index * Wide::kLanes); lane-- > 0;) {
        if (room.lane(lane) < 0) travel(index * Wide::kLanes + lane, paths, cell, dt);
      }
    }
    bundles.resize(ceilDivide(count_, Wide::kLanes));
  }

  [[nodiscard]] Sums sums() const {
    std::array<std::array<Vector, 1 + kPlanarMoments>, kCorners> totals;
    for (auto& row : totals) row.fill(Vector(0.0));
    for (const Bundle& rods : bundles) {
      for (std::size_t part = 0; part < Wide::kParts; ++part) {
        const Vector x = rods.direction[0].part[part];
        const Vector y = rods.direction[1].part[part];
        const Vector xx = x * x;
        const Vector yy = y * y;
        const Vector xy = x * y;
        const std::array terms = {Vector(1.0), xx, yy, xy, xx * xx, xx * xy, xx * yy, xy * yy, yy * yy};
        const Vector weight = rods.weight.part[part];
        const std::array weights = {weight, weight * rods.xi.part[part], weight * rods.eta.part[part]};
#pragma GCC unroll 27
        for (std::size_t i = 0; i < kCorners * terms.size(); ++i)
          totals[i % kCorners][i / kCorners] += weights[i % kCorners] * terms[i / kCorners];
      }
    }
    Sums result = Sums::NullaryExpr(
        [&](Eigen::Index corner, Eigen::Index term) { return xsimd::hadd(totals[corner][term]); });
    result.row(0) -= result.row(1) + result.row(2);
    return result;
  }

 private:
  static Connector<Dim> alongX() {
    Connector<Dim> direction = zeros<Dim>();
    direction[0] = 1.0;
    return direction;
  }

  RHEOKIN_INLINE static Wide roomAt(const Wide& xi, const Wide& eta) {
    return smaller(smaller(xi, eta), 1.0 - xi - eta);
  }

  Rod read(std::size_t index) {
    Bundle& rods = bundles[index / Wide::kLanes];
    const std::size_t lane = index % Wide::kLanes;
    Rod rod = {rods.xi.lane(lane), rods.eta.lane(lane), rods.weight.lane(lane)};
    for (std::size_t i = 0; i < Dim; ++i) rod[3 + i] = rods.direction[i].lane(lane);
    return rod;
  }

  void write(std::size_t index, const Rod& rod) {
    Bundle& rods = bundles[index / Wide::kLanes];
    const std::size_t lane = index % Wide::kLanes;
    rods.xi.lane(lane) = rod[0];
    rods.eta.lane(lane) = rod[1];
    rods.weight.lane(lane) = rod[2];
    for (std::size_t i = 0; i < Dim; ++i) rods.direction[i].lane(lane) = rod[3 + i];
  }

  void travel(std::size_t index, const CellPaths& paths, std::size_t cell, double dt) {
    Rod rod = read(index);
    const CellPaths::Position reached = paths.travel({cell, {rod[0], rod[1]}}, dt);
    rod[0] = reached.local.x();
    rod[1] = reached.local.y();
    if (reached.cell == cell) return write(index, rod);
    leavers.push_back({reached.cell, rod});
    write(index, read(--count_));
    bundles[count_ / Wide::kLanes].weight.lane(count_ % Wide::kLanes) = 0;
  }

  std::size_t count_ = 0;
};

}  // namespace rheokin
