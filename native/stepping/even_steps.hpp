// A drive cut into equal steps. Outputs between them are interpolated, so they do not change the steps.
#pragma once

#include <numbers>

#include "stepping/error_ledger.hpp"

namespace rheokin {

class EvenSteps {
 public:
  // Whole periods of an oscillation get whole numbers of steps, so that every cycle takes the same ones.
  EvenSteps(const Drive& drive, double longest) : drive_(drive) {
    const double period = 2 * std::numbers::pi / std::abs(drive.omega);
    longest = std::min(longest, period / kLeastStepsInPeriod);
    if (period <= drive.duration * (1 + kSlack)) longest = period / std::ceil(period / longest - kSlack);
    count_ = std::max(1.0, std::ceil(drive.duration / longest * (1 - 1e-13) - kSlack));
    checkStepLimit(count_, drive);
  }

  [[nodiscard]] double count() const { return count_; }
  [[nodiscard]] double length() const { return drive_.duration / count_; }

  // step(gain) takes a step under the gradient times `gain`. record(i, values) receives what observe() would
  // give at each output time.
  template <class Step, class Observe, class Record>
  void march(const Step& step, const Observe& observe, const Record& record, bool reportsProgress,
             Job& job) const {
    const std::vector<double>& times = drive_.times;
    std::size_t next = 0;
    const auto nextPlace = [&] {
      return next < times.size() ? times[next] / drive_.duration * count_ : HUGE_VAL;
    };
    decltype(observe()) before{};
    for (double taken = 0;; ++taken) {
      if (nextPlace() < taken + 1) {
        const auto now = observe();
        for (; nextPlace() <= taken; ++next) record(next, blend(now, before, taken - nextPlace()));
        before = now;
      }
      if (taken == count_) return;
      job.checkpoint();
      step(std::cos(drive_.omega * (taken + 0.5) * length()));
      if (reportsProgress) job.setProgress(taken / count_);
    }
  }

 private:
  static constexpr double kSlack = 1e-9;
  static constexpr double kLeastStepsInPeriod = 64;

  template <class Values>
  static Values blend(Values now, const Values& before, double lag) {
    for (decltype(now.size()) i = 0; lag > kSlack && i < now.size(); ++i)
      now[i] += lag * (before[i] - now[i]);
    return now;
  }

  const Drive& drive_;
  double count_;
};

}  // namespace rheokin
