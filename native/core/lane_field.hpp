// A field whose state is a number of rows at each point, with the points in SIMD lanes.
#pragma once

#include "core/failure.hpp"
#include "core/field.hpp"
#include "core/large_buffer.hpp"

namespace rheokin {

template <class Lane>
class LaneField : public Field {
 public:
  static constexpr std::size_t kLanes = kLanesOf<Lane>;

  using Field::Field;

  // Each has the points of one Lane.
  [[nodiscard]] std::size_t blocks() const { return ceilDivide(points(), kLanes); }
  [[nodiscard]] std::size_t rows() const override { return rowCount_; }
  [[nodiscard]] bool isResumable() const override { return true; }

  // The state is linear, as the coefficients of a density are, unless a field overrides these.
  [[nodiscard]] Shipping shipping() const override { return {ceilDivide(rows(), Vector::size), 1}; }

  void pack(std::size_t shipment, Vector* cargo) const override {
    const std::size_t firstRow = shipment * Vector::size;
    const std::size_t count = std::min(Vector::size, rows() - firstRow);
    for (std::size_t first = 0; first < points(); first += Vector::size) {
      Tile tile;
      for (std::size_t i = 0; i < Vector::size; ++i)
        tile[i] = i < count ? rowAt(firstRow + i, first) : Vector(0.0);
      packTile(tile, first, cargo);
    }
  }

  void unpack(std::size_t shipment, const Vector* cargo) override {
    const std::size_t firstRow = shipment * Vector::size;
    const std::size_t count = std::min(Vector::size, rows() - firstRow);
    for (std::size_t first = 0; first < blocks() * kLanes; first += Vector::size) {
      const Tile tile = unpackTile(first, cargo);
      for (std::size_t i = 0; i < count; ++i) rowAt(firstRow + i, first) = tile[i];
    }
  }

 protected:
  // As many rows as a vector has lanes, at as many points.
  using Tile = std::array<Vector, Vector::size>;

  // One row at the points from `first` on.
  [[nodiscard]] Vector& rowAt(std::size_t row, std::size_t first) const {
    require(kLanes > 1, "a rheometer cannot be transported");
    return reinterpret_cast<Vector*>(
        &state_[first / kLanes * rowCount_ + row])[first % kLanes / Vector::size];
  }

  RHEOKIN_INLINE void packTile(Tile tile, std::size_t first, Vector* cargo) const {
    transposeLanes(tile);
    for (std::size_t i = 0; i < Vector::size; ++i) {
      if (first + i < points()) cargo[first + i] = tile[i];
    }
  }

  RHEOKIN_INLINE Tile unpackTile(std::size_t first, const Vector* cargo) const {
    Tile tile;
    for (std::size_t i = 0; i < Vector::size; ++i) tile[i] = cargo[std::min(first + i, points() - 1)];
    transposeLanes(tile);
    return tile;
  }

  // A constructor gives the rows, and `prepare` allocates them.
  void setRows(std::size_t count) { rowCount_ = count; }
  void allocateState() { state_ = LargeBuffer<Lane>(blocks() * rowCount_); }
  [[nodiscard]] Lane* stateOf(std::size_t block) const { return &state_[block * rowCount_]; }

  void keepState(Archive& archive, const Job& /*job*/) override {
    archive.keepArray(stateOf(0), blocks() * rowCount_);
  }

  double& unknown(std::size_t row, std::size_t point) override {
    return reinterpret_cast<double*>(&state_[point / kLanes * rows() + row])[point % kLanes];
  }

  void record(std::size_t time, std::size_t block, const Observation<Lane>& observation,
              Report& report) const {
    const std::size_t first = block * kLanes;
    const std::size_t count = std::min(kLanes, points() - first);
    for (std::size_t i = 0; i < kObservables; ++i) {
      const auto lanes = splitLanes(observation[i]);
      double* values = &report.values[slot(time, 0, first, i)];
      for (std::size_t lane = 0; lane < count; ++lane) values[lane * kComponents] = lanes[lane];
    }
  }

  // Spare lanes repeat the last point.
  [[nodiscard]] Gradient<Lane> gradientOf(std::size_t block, std::span<const double> gradients) const {
    Gradient<Lane> kappa;
    for (std::size_t i = 0; i < kGradientSize; ++i) {
      kappa[i] = gatherLanes<Lane>([&](std::size_t lane) {
        return gradients[std::min(block * kLanes + lane, points() - 1) * kGradientSize + i];
      });
    }
    return kappa;
  }

 private:
  std::size_t rowCount_ = 0;
  LargeBuffer<Lane> state_;  // blocks × rows
};

}  // namespace rheokin
