// What the rheometers of the memory integral share. Their state is the past of the flow.
#pragma once

#include "core/failure.hpp"
#include "melt/age_integral.hpp"
#include "melt/melt_stress.hpp"

namespace rheokin {

// Settings: stepTolerance. A drive's step limit counts panels of the quadrature.
class MemoryField : public Field {
 public:
  explicit MemoryField(const Settings& settings)
      : Field(settings), tolerance_(settings.number("stepTolerance", 1e-15, 0.5)) {
    require(points() == 1 && dim() == 3, "the memory integral is for one point in three dimensions");
  }

  [[nodiscard]] std::size_t rows() const override { return 0; }
  [[nodiscard]] Shipping shipping() const override { refuse(); }
  void pack(std::size_t /*shipment*/, Vector* /*cargo*/) const override { refuse(); }
  void unpack(std::size_t /*shipment*/, const Vector* /*cargo*/) override { refuse(); }

 protected:
  void prepare(Job& /*job*/) override {}
  void observeState(Report& /*report*/, const Job& /*job*/) override { refuse(); }
  double& unknown(std::size_t /*row*/, std::size_t /*point*/) override { refuse(); }

  [[nodiscard]] double tolerance() const { return tolerance_; }

  // The first `length` of a drive.
  static PastFlow startOf(std::span<const double> kappa, double omega, double length) {
    PastFlow flow = {{}, omega, length, length};
    std::ranges::copy(kappa, flow.kappa.begin());
    return flow;
  }

  static void record(std::size_t time, double tension, const AgeIntegral& integral, Report& report) {
    std::ranges::copy(observeMelt(tension, integral.deviation()), &report.values[time * kObservables]);
    report.error[0] = std::max(report.error[0], 5 * (1 + tension) * integral.error());
    report.error[1] = std::max(report.error[1], integral.error());
    report.steps += integral.work();
  }

 private:
  [[noreturn]] static void refuse() {
    throw Failure(Failure::Kind::input, "the memory integral has no state but its past");
  }

  double tolerance_;
};

// Doi and Edwards's model. Settings: singleMode, which keeps only an exponential memory.
std::unique_ptr<Field> makeDoiEdwards(const Settings& settings);

// That of Mead, Larson and Doi. Settings: tauRatio.
std::unique_ptr<Field> makeMeadLarsonDoi(const Settings& settings);

}  // namespace rheokin
