// Joins a flow to the case's `time` and `samples`.
import { unexpected } from '../case/validate.js';
import { InputError } from '../errors.js';
import type { Experiment } from '../methods/method.js';
import type { Model, Stage } from '../models/model.js';
import { at, linspace, sum } from '../numeric.js';
import type { Flow } from './flow.js';
import { periodicExperiment } from './periodic.js';
import { readingsOf } from './readings.js';
import { steadyExperiment } from './steady.js';
import { SHORTEST_STEP } from './steps.js';
import { transientExperiment } from './transient.js';

export interface Timing {
  time?: number | 'steady' | 'periodic' | undefined;
  samples?: number | number[] | undefined;
}

const DEFAULT_SAMPLES = 101;
/** Times that differ by this share are equal but for rounding, as 0.1 + 0.2 and 0.3 are. */
const ROUNDING = 1e-12;
/** The share of the elapsed time that is a tenth of the shortest step allowed. */
const RESOLUTION = SHORTEST_STEP / 10;

function outputTimes(samples: number | number[], end: number): Float64Array {
  if (typeof samples === 'number') return linspace(0, end, samples);
  samples.forEach((time, i) => {
    if (time > end * (1 + ROUNDING)) throw unexpected(`samples[${i}]`, `a time of at most ${end}`, time);
    const earlier = samples[i - 1] ?? -1;
    if (time <= earlier) throw unexpected(`samples[${i}]`, `ascending times, so more than ${earlier}`, time);
  });
  // Adding zero turns -0 into 0.
  return Float64Array.from(samples, (time) => Math.min(time, end) + 0);
}

/** The stages that start before `end`, the last one cut there. */
function stagesUntil(stages: readonly Stage[], end: number): Stage[] {
  if (end >= sum(stages.map(({ duration }) => duration)) * (1 - RESOLUTION)) return [...stages];
  const kept = [];
  let start = 0;
  for (const stage of stages) {
    if (start >= end * (1 - RESOLUTION)) break;
    kept.push({ ...stage, duration: Math.min(stage.duration, end - start) });
    start += stage.duration;
  }
  return kept;
}

/** The experiment, and its timing with the defaults filled in. */
export function planExperiment(
  model: Model,
  flow: Flow,
  timing: Timing,
): { experiment: Experiment; timing: Timing } {
  const readings = readingsOf(model, flow);
  const total = sum(flow.stages.map(({ duration }) => duration));
  const stage = at(flow.stages, 0);
  const endless = stage.omega === 0 ? 'steady' : 'periodic';
  const { time = Number.isFinite(total) ? total : undefined, samples = DEFAULT_SAMPLES } = timing;

  if (typeof time === 'number' && time <= total * (1 + ROUNDING)) {
    const experiment = transientExperiment(
      stagesUntil(flow.stages, time),
      time,
      outputTimes(samples, time),
      readings,
    );
    return { experiment, timing: { time, samples } };
  }
  if (Number.isFinite(total))
    throw unexpected('time', `an end time within the steps, which last ${total}`, time);
  if (time !== endless) throw unexpected('time', `an end time or "${endless}" for this flow`, time);
  if (time === 'periodic') {
    const experiment = periodicExperiment(stage, outputTimes(samples, (2 * Math.PI) / stage.omega), readings);
    return { experiment, timing: { time, samples } };
  }

  if (timing.samples !== undefined)
    throw unexpected('samples', 'none, since a steady state has no times', samples);
  const reason = model.whyUnsteady?.(stage.kappa);
  if (reason) throw new InputError('time', `no steady state exists. ${reason}. Give an end time instead`);
  return { experiment: steadyExperiment(stage, model.slowestTime(stage.kappa), readings), timing: { time } };
}
