// From the initial state, through each stage in turn, to an end time.
import type { Experiment } from '../methods/method.js';
import type { Trace } from '../methods/trace.js';
import type { Stage } from '../models/model.js';
import { Breakdown } from '../native/kernel.js';
import { at, clamp, linspace } from '../numeric.js';
import { mergeTimes, rowsOf, scaleFloor, summarise, type Gauges } from './readings.js';
import type { TailFit } from './relaxation.js';

/** Convergence is also checked at so many times in each stage, however few outputs the case asks for. */
const CHECKS_PER_STAGE = 4;

/** @param stages Their durations are finite, and add up to `end` but for rounding. */
export function transientExperiment(
  stages: readonly Stage[],
  end: number,
  outputTimes: Float64Array,
  gauges: Gauges,
  tail?: TailFit,
): Experiment {
  const boundaries = [0];
  for (const { duration } of stages.slice(0, -1))
    boundaries.push(at(boundaries, boundaries.length - 1) + duration);
  boundaries.push(end);
  const checks = stages.flatMap((_, i) => [
    ...linspace(at(boundaries, i), at(boundaries, i + 1), CHECKS_PER_STAGE + 1),
  ]);
  const { times, outputs } = mergeTimes(outputTimes, [...checks, ...(tail?.times ?? [])]);
  const further = tail && ((trace: Trace) => tail.read(trace, rowsOf(tail.times, times)));

  return {
    goal: 'transient',
    stages,
    observations: times.length,
    async measure(rheometer) {
      const trace = rheometer.newTrace(times.length);
      let firstRow = 0;
      for (const [i, stage] of stages.entries()) {
        const [from, to] = [at(boundaries, i), at(boundaries, i + 1)];
        const endRow = Math.max(firstRow, times.indexOf(to, Math.max(firstRow - 1, 0)) + 1);
        const localTime = (time: number): number =>
          time === to ? stage.duration : clamp(time - from, 0, stage.duration);
        const localTimes = times.subarray(firstRow, endRow).map(localTime);
        await rheometer
          .run(stage, localTimes, trace.slice(firstRow, endRow), [from / end, to / end])
          .catch((error: unknown) => {
            if (error instanceof Breakdown && stages.length > 1)
              error.message = `in step ${i + 1}, ${error.message}`;
            throw error;
          });
        firstRow = endRow;
      }
      const floor = scaleFloor(rheometer.setup.sampling !== undefined);
      return summarise(trace, { ...gauges, outputs, floor, further }, rheometer.takeSolverError());
    },
  };
}
