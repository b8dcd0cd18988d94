// Gradients over time from a file. All its paths are the points of one field.
import { unexpected } from '../../case/validate.js';
import { InputError } from '../../errors.js';
import { GRADIENT_SIZE, strainRate } from '../../gradient.js';
import { LIMITS } from '../../limits.js';
import type { Model } from '../../models/model.js';
import { largestMagnitude, meansOfRows, roughly } from '../../numeric.js';
import type { Readout } from '../../result.js';
import { defineFlow } from '../flow.js';
import { scaleFloor } from '../readings.js';
import type { Aim, ResolvedExperiment, ResolvedFlow, Survey } from '../resolved/resolved-flow.js';
import { DEFAULT_SAMPLES, ROUNDING, outputTimes, refuseFieldOutputs, type Timing } from '../timing.js';
import { march } from './march.js';
import type { Paths } from './paths.js';
import type { History } from './read.js';
import { Schedule } from './schedule.js';
import { schema, type Spec } from './schema.js';

/** Nominal seconds of a step's two calls into the addon, and of each path in it. */
const STEP_COST = { calls: 1.5e-4, path: 1e-6 };
const MOST_SECONDS = 600;
const OF_Z = [2, 5, 6, 7, 8];

function present(survey: Survey, time: Float64Array, { names, paths }: History): Omit<Readout, 'error'> {
  const each = <Value>(read: (track: Survey[string]) => Value): Record<string, Value> =>
    Object.fromEntries(Object.entries(survey).map(([key, track]) => [key, read(track)]));
  return {
    time: time.slice(),
    series: each(({ earlier }) => meansOfRows(earlier, paths.count)),
    final: each(({ atEnd }) => meansOfRows(atEnd, paths.count)[0] ?? NaN),
    ...(names && {
      paths: { names, series: each(({ earlier }) => earlier), final: each(({ atEnd }) => atEnd) },
    }),
  };
}

export class HistoryFlow implements ResolvedFlow {
  readonly finestDefaultTolerance = 0;
  readonly description = 'a history';
  readonly isPlanar: boolean;

  constructor(
    readonly spec: Spec,
    readonly model: Model,
    readonly history: History,
  ) {
    this.isPlanar = history.paths.all.every(({ kappa }) =>
      kappa.every((rate, i) => rate === 0 || !OF_Z.includes(i % GRADIENT_SIZE)),
    );
  }

  get paths(): Paths {
    return this.history.paths;
  }

  inTimeUnit(unit: number): HistoryFlow {
    return new HistoryFlow(this.spec, this.model, {
      ...this.history,
      paths: this.paths.inTimeUnit(unit),
      hasSeconds: false,
    });
  }

  /** The case's times, with their defaults. */
  timingOf(timing: Timing): { time: number; samples: number | number[] } {
    const { count, ends } = this.paths;
    const last = largestMagnitude(ends);
    const mostSamples = Math.floor(LIMITS.probeSamples / count);
    const { time = last, samples = Math.min(DEFAULT_SAMPLES, mostSamples) } = timing;
    if (typeof time !== 'number' || time > last * (1 + ROUNDING))
      throw unexpected('time', `an end time within the history, which lasts ${last}`, time);
    if ((typeof samples === 'number' ? samples : samples.length) > mostSamples)
      throw unexpected('samples', `at most ${mostSamples} for ${count} paths`, samples);
    return { time, samples };
  }

  plan(given: Timing, { isSampled }: Aim): ResolvedExperiment {
    const { spec, model, history, paths } = this;
    refuseFieldOutputs(given);
    if (given.probes)
      throw unexpected('probes', 'none, since a history has paths in their place', given.probes);
    const timing = this.timingOf(given);
    const end = timing.time;
    const outputs = outputTimes(timing.samples, end);
    const fastest = largestMagnitude(paths.all.map(({ kappa }) => largestMagnitude(kappa)));
    if (fastest > LIMITS.rate / 2 || end > LIMITS.time)
      throw new InputError(
        spec.file,
        `expected rates up to ${LIMITS.rate / 2} and times up to ${LIMITS.time} in the model's unit, got ${roughly(fastest)} and ${roughly(end)}`,
      );
    const readings = Float64Array.from(
      new Set([...outputs, ...paths.ends.filter((time) => time < end), end]),
    ).sort();
    const schedule = new Schedule(paths, readings, model.pace.longestTime);
    const stage = paths.hardestStage(end);
    // A rigid rotation leaves a stress of mere rounding, which could meet no tolerance.
    const leastStress = Math.max(
      model.rods?.leastStress(strainRate(stage.kappa)) ?? 0,
      1e-6 * Math.min(1, fastest) * Math.min(1, end),
    );
    const run = { model, paths, outputs, end, floor: scaleFloor(isSampled), leastStress };
    const ofSeconds = history.hasSeconds
      ? ["The history's seconds are taken as the model's own unit of time. Give `units` if they are not."]
      : [];
    return {
      timing,
      stages: [stage],
      mostSeconds: MOST_SECONDS,
      cheaper: 'Loosen the tolerance, or shorten the time',
      steadier: 'Shorten the time, or use another method',
      knobs: { space: undefined, time: { fixed: spec.refine, at: (level) => level } },
      firstSpaceLevel: 0,
      isCostly: false,
      flowKeys: ({ time }) => ({ refine: time }),
      workloadOf({ time }) {
        const steps = Math.ceil(schedule.stepsAt(time));
        return {
          label: `${steps} steps`,
          points: paths.count,
          steps: 2 * steps,
          flowSeconds: steps * (STEP_COST.calls + STEP_COST.path * paths.count),
          flowUnknowns: 0,
          isPastLimit: steps > LIMITS.flowSteps,
        };
      },
      pointsAt: () => paths.count,
      longestStep: ({ time }) => schedule.longestStepAt(time) / 2,
      run: ({ time }, material, onStep) => march(run, schedule.steps(time), material, onStep),
      present: (survey) => present(survey, outputs, history),
      sourceOf: (key) => key,
      warningsOf: () => [...history.warnings, ...ofSeconds],
    };
  }
}

export const history = defineFlow({
  schema,
  summary: 'kappa, or one rate, over time from a table; with a path column, many particles at once',
  async create(spec, model, _field, signal): Promise<HistoryFlow> {
    if (!model.microstructure)
      throw unexpected('model.type', 'a model with a microstructure, in a history', 'newtonian');
    const { readHistory } = await import('./read.js');
    return new HistoryFlow(spec, model, await readHistory(spec, model, signal));
  },
});
