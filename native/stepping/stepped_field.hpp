// A field whose points go through a drive one at a time, each in equal steps of its own.
#pragma once

#include <memory>

#include "core/point_field.hpp"
#include "linear/matrix.hpp"

namespace rheokin {

// The two tensors, and a scalar for a field that reports a third.
using PointObservation = std::array<double, kObservables + 1>;

// The work space of one thread.
class PointStepper {
 public:
  virtual ~PointStepper() = default;

  // Turns to a point, whose state it then changes in place.
  virtual void begin(double* state, const Tensor& kappa) = 0;
  // Under that gradient, and under its reverse too if the drive oscillates.
  [[nodiscard]] virtual double longestStep(const Drive& drive) = 0;
  virtual void step(double gain, double dt) = 0;
  [[nodiscard]] virtual PointObservation observe() = 0;
};

class SteppedField : public PointField {
 public:
  using PointField::PointField;

 protected:
  [[nodiscard]] virtual std::unique_ptr<PointStepper> makeStepper(const Job& job) const = 0;
  // Roughly, for one point.
  [[nodiscard]] virtual double operationsPerStep() const = 0;

  void integrate(const Drive& drive, Report& report, Job& job) override;
  void observeState(Report& report, const Job& job) override;
  void record(std::size_t time, std::size_t point, const PointObservation& observation, Report& report) const;

 private:
  void forEachPoint(double steps, const Job& job,
                    const std::function<void(PointStepper&, std::size_t)>& work) const;
};

}  // namespace rheokin
