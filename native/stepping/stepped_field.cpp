#include "stepping/stepped_field.hpp"

#include "stepping/even_steps.hpp"

namespace rheokin {

void SteppedField::forEachPoint(double steps, const Job& job,
                                const std::function<void(PointStepper&, std::size_t)>& work) const {
  const std::size_t perTask = std::clamp<std::size_t>(points() / 8, 1, 64);
  const double operations = steps * operationsPerStep() * static_cast<double>(points());
  job.parallelFor(ceilDivide(points(), perTask), operations, [&](std::size_t task) {
    const std::unique_ptr<PointStepper> stepper = makeStepper(job);
    for (std::size_t point = task * perTask; point < std::min(points(), (task + 1) * perTask); ++point) {
      try {
        work(*stepper, point);
      } catch (const Failure& failure) {
        throw Failure(failure.kind(), failure.what(), point);
      }
    }
  });
}

void SteppedField::integrate(const Drive& drive, Report& report, Job& job) {
  std::vector<double> counts(points());
  forEachPoint(2 + 100 * drive.duration, job, [&](PointStepper& stepper, std::size_t point) {
    stepper.begin(stateOf(point), tensorFromRows(std::span(drive.kappa).subspan(point * kGradientSize)));
    const EvenSteps steps(drive, stepper.longestStep(drive));
    steps.march(
        [&](double gain) { stepper.step(gain, steps.length()); }, [&] { return stepper.observe(); },
        [&](std::size_t time, const PointObservation& values) { record(time, point, values, report); },
        points() == 1, job);
    counts[point] = steps.count();
  });
  report.steps = std::ranges::max(counts);
}

void SteppedField::observeState(Report& report, const Job& job) {
  forEachPoint(1, job, [&](PointStepper& stepper, std::size_t point) {
    job.checkpoint();
    stepper.begin(stateOf(point), Tensor::Zero());
    record(0, point, stepper.observe(), report);
  });
}

void SteppedField::record(std::size_t time, std::size_t point, const PointObservation& observation,
                          Report& report) const {
  for (std::size_t i = 0; i < tensors() * kComponents; ++i)
    report.values[slot(time, 0, point, i)] = i < observation.size() ? observation[i] : 0;
}

}  // namespace rheokin
