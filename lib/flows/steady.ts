// The steady state: solved for directly, or for a sampling method averaged over time once it has settled.
import { deformation, stretchRate } from '../gradient.js';
import type { Measurement } from '../methods/measurement.js';
import type { Experiment } from '../methods/method.js';
import type { Rheometer, SteadySchedule } from '../methods/rheometer.js';
import type { Trace } from '../methods/trace.js';
import type { Model, Stage } from '../models/model.js';
import { linspace } from '../numeric.js';
import { NO_OUTPUTS, summarise, type Gauges, type Protocol } from './readings.js';
import { FIRST_WINDOW, settle, type Window } from './settling.js';

const SAMPLES_PER_WINDOW = 32;
const NOTHING = new Float64Array(0);
/** The least stretch rate × longest time at which chains start unfolded, and the strain that aligns them. */
const UNFOLDING = { weissenberg: 1, strain: 6 };

/**
 * A strong extension traps some coils as hairpins. They have no weight in the steady state, but can last so long
 * that no drift shows them. Each chain has an axis of its own, so that the start has the symmetry of the flow.
 */
function unfoldedStart({ kappa }: Stage, model: Model): Experiment['start'] {
  const rate = stretchRate(kappa);
  if (rate * model.pace.longestTime < UNFOLDING.weissenberg) return undefined;
  return model.unfolded?.(deformation(kappa, UNFOLDING.strain / rate));
}

/** Runs on for a time, and gives the mean of evenly spaced observations, the last of them at its end. */
function averageOver(
  rheometer: Rheometer,
  stage: Stage,
  samples: number,
  share: [number, number],
): Promise<Trace> {
  return rheometer.average(stage, linspace(0, stage.duration, samples + 1).subarray(1), share);
}

/** The first half of the average stands for the earlier window. */
async function measureOnSchedule(
  rheometer: Rheometer,
  stage: Stage,
  { unit, delay, span }: Required<SteadySchedule>,
  read: (trace: Trace) => Measurement,
): Promise<Measurement> {
  const middle = delay / (delay + span);
  // Each unit is a drive of its own, so that a head start of one unit leaves the grid of steps as it would be.
  const oneUnit = { ...stage, duration: unit };
  for (let i = span > 0 ? 0 : 1; i < delay; i++)
    await rheometer.run(oneUnit, NOTHING, NOTHING, [0, (middle * (i + 1)) / delay]);
  if (span === 0) return read(await averageOver(rheometer, oneUnit, 1, [middle, 1]));

  const half = { ...stage, duration: (unit * span) / 2 };
  const first = await averageOver(rheometer, half, SAMPLES_PER_WINDOW / 2, [middle, (1 + middle) / 2]);
  const second = await averageOver(rheometer, half, SAMPLES_PER_WINDOW / 2, [(1 + middle) / 2, 1]);
  const both = rheometer.newTrace(2);
  both.slice(0, 1).set(first.values);
  both.slice(1, 2).set(second.values);
  return { ...read(both.averageOf(2)), settling: { windows: 2, earlier: read(first) } };
}

export function steadyExperiment(stage: Stage, model: Model, gauges: Gauges): Experiment {
  // The unit of the windows. Noise can hide the drift of a transient that is much slower.
  const slowestTime = model.slowestTime(stage.kappa);
  const protocol: Protocol = { ...gauges, outputs: NO_OUTPUTS, floor: 1 };
  return {
    goal: 'steady',
    stages: [stage],
    observations: SAMPLES_PER_WINDOW,
    start: unfoldedStart(stage, model),
    async measure(rheometer, tolerance, twin) {
      const { sampling } = rheometer.setup;
      const read = (trace: Trace): Measurement => summarise(trace, protocol, rheometer.takeSolverError());
      if (!sampling) return read(await rheometer.solveSteady(stage.kappa));
      if (sampling.schedule)
        return measureOnSchedule(rheometer, stage, { unit: slowestTime, ...sampling.schedule }, read);

      const measureWindow: Window = async (cycles, share) =>
        read(
          await averageOver(
            rheometer,
            { ...stage, duration: cycles * slowestTime },
            SAMPLES_PER_WINDOW,
            share,
          ),
        );
      const windows = { cycleTime: slowestTime, firstCycles: FIRST_WINDOW, longestTime: slowestTime };
      return settle(measureWindow, windows, tolerance, twin);
    },
  };
}
