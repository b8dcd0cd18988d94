// Joins a homogeneous flow to the case's `time` and `samples`.
import { unexpected } from '../case/validate.js';
import { InputError } from '../errors.js';
import { gradientFrom } from '../gradient.js';
import type { Experiment } from '../methods/method.js';
import type { Model, Stage } from '../models/model.js';
import { startsAtRest, type Setup } from '../models/setup.js';
import { at, largestMagnitude, sum } from '../numeric.js';
import { attractorExperiment } from './attractor/index.js';
import type { Flow } from './flow.js';
import { periodicExperiment } from './periodic.js';
import { readingsOf } from './readings.js';
import { TailFit } from './relaxation.js';
import { steadyExperiment } from './steady.js';
import { SHORTEST_STEP } from './steps.js';
import { DEFAULT_SAMPLES, ROUNDING, outputTimes, refuseSteadySamples, type Timing } from './timing.js';
import { transientExperiment } from './transient.js';

/** The share of the elapsed time that is a tenth of the shortest step allowed. */
const RESOLUTION = SHORTEST_STEP / 10;
const JEFFERY_ORBITS = 'The motion is tumbling, on Jeffery\'s orbits, which "periodic" would find';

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

/** Rotation alone leaves an isotropic start as it is, and a stress of mere rounding could meet no tolerance. */
function withoutRigidMotion(flow: Flow): Flow {
  const isRigid = ({ kappa }: Stage): boolean =>
    kappa.every((entry, i) => entry === -at(kappa, 3 * (i % 3) + Math.floor(i / 3)));
  if (!flow.stages.every(isRigid)) return flow;
  return { ...flow, stages: flow.stages.map((stage) => ({ ...stage, kappa: gradientFrom(() => 0) })) };
}

/** The experiment, and its timing with the defaults filled in. */
export function planExperiment(
  model: Model,
  given: Flow,
  timing: Timing,
  setup: Setup = {},
): { experiment: Experiment; timing: Timing } {
  const { rods } = model;
  const { observe = [] } = setup;
  const flow = !rods && startsAtRest(setup) ? withoutRigidMotion(given) : given;
  const rate = Math.max(...flow.stages.map(({ kappa }) => largestMagnitude(kappa)));
  const gauges = { readings: readingsOf(model, flow.readings), leastStress: rods?.leastStress(rate) ?? 0 };
  const total = sum(flow.stages.map(({ duration }) => duration));
  const stage = at(flow.stages, 0);
  const endless = stage.omega === 0 ? 'steady' : 'periodic';
  const { time = Number.isFinite(total) ? total : undefined, samples = DEFAULT_SAMPLES } = timing;
  const fitsTail = observe.includes('longestRelaxationTime');
  if (fitsTail && typeof time === 'string')
    throw unexpected('time', 'an end time, to observe longestRelaxationTime', time);

  if (typeof time === 'number' && time <= total * (1 + ROUNDING)) {
    const stages = stagesUntil(flow.stages, time);
    const tail = fitsTail ? new TailFit(model, stages, time) : undefined;
    const experiment = transientExperiment(stages, time, outputTimes(samples, time), gauges, tail);
    return { experiment, timing: { time, samples } };
  }
  if (Number.isFinite(total))
    throw unexpected('time', `an end time within the steps, which last ${total}`, time);
  // Rods can move for ever in a constant flow.
  const isSelfDriven = rods && time === 'periodic' && stage.omega === 0;
  if (time !== endless && !isSelfDriven)
    throw unexpected('time', `an end time or "${endless}" for this flow`, time);
  if (stage.omega !== 0) {
    const experiment = periodicExperiment(stage, outputTimes(samples, (2 * Math.PI) / stage.omega), gauges, {
      // Without diffusion, fibres retrace their path from the first cycle on.
      longestTime: rods ? (rods.diffuses ? rods.restTimeIn(stage.kappa) : 0) : model.pace.longestTime,
      mayDrift: rods?.mayOrder ?? false,
    });
    return { experiment, timing: { time, samples } };
  }

  if (!isSelfDriven) refuseSteadySamples(timing);
  const reason =
    model.whyUnsteady?.(stage.kappa) ??
    (!isSelfDriven && rods?.leavesIsotropyToOrbit(stage.kappa) && JEFFERY_ORBITS);
  if (reason) throw new InputError('time', `no steady state exists. ${reason}. Give an end time instead`);
  const steady = steadyExperiment(stage, model, gauges);
  if (!rods) return { experiment: steady, timing: { time } };
  const ofCycle = isSelfDriven ? { samples } : undefined;
  return {
    experiment: attractorExperiment(steady, stage, rods, gauges, ofCycle?.samples),
    timing: { time, ...ofCycle },
  };
}
