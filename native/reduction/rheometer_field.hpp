// A field of one point whose unknowns change as it goes, so that it cannot be read, written or transported.
#pragma once

#include "core/field.hpp"
#include "linear/matrix.hpp"

namespace rheokin {

class RheometerField : public Field {
 public:
  explicit RheometerField(const Settings& settings) : Field(settings) {
    require(points() == 1, "this method has one point");
  }

  [[nodiscard]] std::size_t rows() const override { return 1; }
  [[nodiscard]] Shipping shipping() const override { refuse(); }
  void pack(std::size_t /*shipment*/, Vector* /*cargo*/) const override { refuse(); }
  void unpack(std::size_t /*shipment*/, const Vector* /*cargo*/) override { refuse(); }

 protected:
  double& unknown(std::size_t /*row*/, std::size_t /*point*/) override { refuse(); }

  void record(std::size_t time, const Column& observation, Report& report) const {
    std::ranges::copy(observation, &report.values[slot(time, 0, 0, 0)]);
  }

 private:
  [[noreturn]] static void refuse() { throw Failure(Failure::Kind::input, "this method has no fixed state"); }
};

// The largest entry of each tensor, over observations that are columns.
inline Eigen::Array2d peaksOf(const Dense& observations) {
  return {observations.topRows(kComponents).lpNorm<Eigen::Infinity>(),
          observations.middleRows(kComponents, kComponents).lpNorm<Eigen::Infinity>()};
}

}  // namespace rheokin
