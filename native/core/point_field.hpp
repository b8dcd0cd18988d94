// A field that keeps the rows of each point side by side, so that its loops vectorise within a point.
#pragma once

#include "core/field.hpp"
#include "core/large_buffer.hpp"

namespace rheokin {

class PointField : public Field {
 public:
  using Field::Field;

  [[nodiscard]] bool isResumable() const override { return true; }

  // The state is linear, as a density is, unless a field overrides these.
  [[nodiscard]] Shipping shipping() const override { return {stride() / Vector::size, 1}; }

  void pack(std::size_t shipment, Vector* cargo) const override {
    for (std::size_t point = 0; point < points(); ++point)
      cargo[point] = loadLanes<Vector>(stateOf(point) + shipment * Vector::size);
  }

  void unpack(std::size_t shipment, const Vector* cargo) override {
    for (std::size_t point = 0; point < points(); ++point)
      storeLanes(stateOf(point) + shipment * Vector::size, cargo[point]);
  }

 protected:
  // Each point is padded to whole vectors.
  [[nodiscard]] virtual std::size_t stride() const { return ceilDivide(rows(), Vector::size) * Vector::size; }
  [[nodiscard]] double* stateOf(std::size_t point) const { return &state_[point * stride()]; }

  // Gives every point the state that `fill` writes over zeros.
  void startAlike(const std::function<void(double*)>& fill, const Job& job) {
    state_ = LargeBuffer<double>(points() * stride());
    std::fill_n(stateOf(0), stride(), 0);
    fill(stateOf(0));
    job.parallelFor(points() - 1, static_cast<double>(20 * points() * rows()),
                    [&](std::size_t point) { std::copy_n(stateOf(0), stride(), stateOf(point + 1)); });
  }

  void keepState(Archive& archive, const Job& /*job*/) override {
    archive.keepArray(stateOf(0), points() * stride());
  }

  double& unknown(std::size_t row, std::size_t point) override { return stateOf(point)[row]; }

 private:
  LargeBuffer<double> state_;
};

}  // namespace rheokin
