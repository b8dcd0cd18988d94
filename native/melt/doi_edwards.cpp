// The memory integral of the models of Doi and Edwards, whose memory does not depend on the flow.
#include <numbers>

#include "melt/memory_field.hpp"
#include "melt/tube_memory.hpp"
#include "stepping/error_ledger.hpp"

namespace rheokin {
namespace {

class DoiEdwards : public MemoryField {
 public:
  explicit DoiEdwards(const Settings& settings)
      : MemoryField(settings), memory_(settings.flag("singleMode")) {}

 protected:
  // The outputs do not depend on one another.
  void integrate(const Drive& drive, Report& report, Job& job) override {
    constexpr std::size_t kBatch = 32;
    for (std::size_t first = 0; first < drive.times.size(); first += kBatch) {
      const std::size_t count = std::min(kBatch, drive.times.size() - first);
      AlignedVector<AgeIntegral> integrals(count, AgeIntegral(tolerance(), job));
      job.parallelFor(count, 1e6 * static_cast<double>(count), [&](std::size_t i) {
        sumPast(startOf(drive.kappa, drive.omega, drive.times[first + i]), integrals[i]);
      });
      for (std::size_t i = 0; i < count; ++i) record(first + i, 0, integrals[i], report);
      checkStepLimit(report.steps, drive);
      job.setProgress(static_cast<double>(first + count) / static_cast<double>(drive.times.size()));
    }
    past_.push_back(startOf(drive.kappa, drive.omega, drive.duration));
  }

  void solveSteady(std::span<const double> kappa, Report& report, Job& job) override {
    AgeIntegral integral(tolerance(), job);
    sumPast(startOf(kappa, 0, HUGE_VAL), integral);
    record(0, 0, integral, report);
  }

 private:
  void sumPast(const PastFlow& latest, AgeIntegral& integral) const {
    const double oldest = -std::log(integral.negligibleShare());
    for (std::size_t i = past_.size() + 1; i-- > 0 && integral.age() < oldest;) {
      const PastFlow& flow = i == past_.size() ? latest : past_[i];
      const double length = std::min(flow.length, oldest - integral.age());
      sumFlow(flow, length, integral);
      integral.pass(flow, length);
    }
    integral.addRest(memory_.beyond(integral.age()));
  }

  // Segments that were born whole periods apart have the same strain, so one period stands for all but the
  // first.
  void sumFlow(const PastFlow& flow, double length, AgeIntegral& integral) const {
    const double age = integral.age();
    const auto plain = [&](const Vector& back) { return memory_.at(age + back); };
    const double period = 2 * std::numbers::pi / flow.omega;
    const double periods = std::floor(length / period);
    if (periods < 3) return integral.add(flow, 0, length, plain);
    integral.add(flow, 0, period, plain);
    integral.add(flow, period, 2 * period,
                 [&](const Vector& back) { return memory_.folded(age + back, period, periods - 1); });
    integral.add(flow, periods * period, length, plain);
  }

  TubeMemory memory_;
  std::vector<PastFlow> past_;
};

}  // namespace

std::unique_ptr<Field> makeDoiEdwards(const Settings& settings) {
  return std::make_unique<DoiEdwards>(settings);
}

}  // namespace rheokin
