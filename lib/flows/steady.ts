// The steady state: solved for directly, or for a sampling method averaged over time once it has settled.
import type { Experiment } from '../methods/method.js';
import { OBSERVABLES } from '../methods/trace.js';
import type { Stage } from '../models/model.js';
import { linspace } from '../numeric.js';
import type { Reading } from './flow.js';
import { NO_OUTPUTS, summarise } from './readings.js';
import { FIRST_WINDOW, settle, type Window } from './settling.js';

const SAMPLES_PER_WINDOW = 32;

/** @param slowestTime The unit of the windows. Noise can hide the drift of a transient that is much slower. */
export function steadyExperiment(
  stage: Stage,
  slowestTime: number,
  readings: readonly Reading[],
): Experiment {
  return {
    goal: 'steady',
    stages: [stage],
    observations: SAMPLES_PER_WINDOW,
    async measure(rheometer, tolerance, twin) {
      const { sampling } = rheometer.setup;
      if (!sampling) {
        const trace = await rheometer.solveSteady(stage.kappa);
        return summarise(trace, readings, NO_OUTPUTS, rheometer.takeSolverError(), 1);
      }

      const measureWindow: Window = async (cycles, share) => {
        const duration = cycles * slowestTime;
        const trace = rheometer.newTrace(SAMPLES_PER_WINDOW);
        const times = linspace(0, duration, SAMPLES_PER_WINDOW + 1).subarray(1);
        await rheometer.run({ ...stage, duration }, times, trace.values, share);
        const average = trace.averageOf(SAMPLES_PER_WINDOW);
        for (let first = 0; first < average.values.length; first += OBSERVABLES) {
          sampling.improveSteadyStress(stage.kappa, average.values.subarray(first, first + OBSERVABLES));
        }
        return summarise(average, readings, NO_OUTPUTS, rheometer.takeSolverError(), 1);
      };
      return settle(measureWindow, { cycleTime: slowestTime, firstCycles: FIRST_WINDOW }, tolerance, twin);
    },
  };
}
