// Creeping flow through a slit under a force that may rise and fall, for fluids whose stress falls as their rate rises.
import { z } from 'zod';

import { integerIn, numberIn, variant } from '../../case/fields.js';
import { unexpected } from '../../case/validate.js';
import { LIMITS } from '../../limits.js';
import type { Model } from '../../models/model.js';
import { at } from '../../numeric.js';
import { Channel } from '../channel/channel.js';
import { Gauges } from '../channel/gauges.js';
import { gradedSteps, gradedTime, startUp } from '../channel/marches.js';
import { withProfilesApart, withProfilesJoined } from '../channel/profiles.js';
import { LEAST_SOLVENT_FRACTION, checkRange, firstStepsOf, pointsAndSteps } from '../channel/steps.js';
import { defineFlow } from '../flow.js';
import { fluidDefaults, fluidOf, fluidShape } from '../resolved/parameters.js';
import {
  RESOLVED_TOLERANCE,
  type ResolvedExperiment,
  type ResolvedFlow,
  type Survey,
} from '../resolved/resolved-flow.js';
import { requireDim, shearGradient } from '../simple-flows.js';
import type { Timing } from '../timing.js';
import { HALF_SLIT, cellModes, withKinkErrors } from './cells.js';
import { LOOP_KEYS, SlowLoading } from './slow-loading.js';

const listError = { error: `a number from 0 to ${LIMITS.rate}, or a list of up to ${LIMITS.stages} of them` };
const force = numberIn(0, LIMITS.rate);
const schema = variant('spurt', {
  Wi: fluidShape.Wi,
  solventFraction: fluidShape.solventFraction,
  modulus: fluidShape.modulus,
  force: z
    .union([force, z.array(force).min(1).max(LIMITS.stages)], listError)
    .describe('Minus the pressure gradient, or the values that it goes through in turn'),
  forceTimes: z
    .array(numberIn(0, LIMITS.time), { error: 'a list of times' })
    .optional()
    .describe('In a start-up: when it has each of those values. It starts at 0, and is linear between them'),
  points: integerIn(4, LIMITS.slitCells)
    .optional()
    .describe('Cells in half the slit, or for a steady state points on the flow curve'),
  steps: integerIn(1, LIMITS.flowSteps)
    .optional()
    .describe('Time steps, or steps of relaxation to a steady state'),
});
type Spec = z.output<typeof schema>;

/** A kink makes the error of a start-up fall only as the size of the cells. */
const START_UP_TOLERANCE = 2e-2;
/** At the first level. */
const STEPS_IN_STRETCH = 4;
const MOST_SECONDS = 300;

/** The force at any time, as a share of the greatest. */
function gainOf({ forceTimes }: Spec, forces: readonly number[], end: number): (time: number) => number {
  const times = forceTimes ?? [0];
  const isAscending = times.every((time, i) => time > (times[i - 1] ?? -1) * (1 + 1e-9));
  if (times.length !== forces.length || !isAscending || at(times, times.length - 1) > end)
    throw unexpected('flow.forceTimes', `an ascending time up to ${end} for each of flow.force`, forceTimes);
  const most = Math.max(...forces);
  return (time) => {
    const next = times.findIndex((later) => later > time);
    if (next < 0) return at(forces, forces.length - 1) / most;
    const [since, before] = [times[next - 1] ?? 0, forces[next - 1] ?? 0];
    return (before + ((at(forces, next) - before) * (time - since)) / (at(times, next) - since)) / most;
  };
}

function checkSteady({ forceTimes, points = 0 }: Spec, { rods }: Model): void {
  if (forceTimes)
    throw unexpected('flow.forceTimes', 'none, since a steady state is loaded infinitely slowly', forceTimes);
  if (points > LIMITS.channelPoints)
    throw unexpected('flow.points', `at most ${LIMITS.channelPoints} for a steady state`, points);
  if (rods?.mayOrder || rods?.law.diffusivity === 0)
    throw unexpected(
      'time',
      'an end time, since these rods may have no one steady state at a rate',
      'steady',
    );
}

function plan(spec: Spec, model: Model, timing: Timing, isSampled: boolean): ResolvedExperiment {
  const gauges = new Gauges(model, timing, HALF_SLIT, true);
  const { end } = gauges;
  const fluid = fluidOf({ ...spec, Re: 0 }, model, LEAST_SOLVENT_FRACTION);
  const forces = [spec.force].flat();
  const isSteady = end === 'steady';
  const force = isSteady ? at(forces, forces.length - 1) : Math.max(...forces);
  if (force < 1e-12)
    throw unexpected('flow.force', `a ${isSteady ? 'last' : 'greatest'} force of at least 1e-12`, spec.force);
  const wallRate = (force * HALF_SLIT.to) / fluid.solventViscosity;
  checkRange(spec, fluid, end, wallRate);
  if (isSteady) checkSteady(spec, model);
  const driving = { walls: [0, 0] as const, force, ...(!isSteady && { gainAt: gainOf(spec, forces, end) }) };
  const firstSteps = firstStepsOf(fluid, end, wallRate);
  const isOfLoop = ([key]: [string, unknown]): boolean => LOOP_KEYS.includes(key);
  const ofGauges = (survey: Survey): Survey =>
    Object.fromEntries(Object.entries(survey).filter((entry) => !isOfLoop(entry)));
  return {
    cheaper: isSteady
      ? 'Raise flow.solventFraction'
      : 'Shorten the time, loosen the tolerance, or ask for "steady"',
    steadier: 'Refine flow.steps or the method, or raise flow.solventFraction',
    mostSeconds: MOST_SECONDS,
    timing: gauges.timing,
    stages: [
      { kappa: shearGradient(fluid.Wi * wallRate), omega: 0, duration: isSteady ? Infinity : end / fluid.Wi },
    ],
    knobs: {
      // No two levels share the edges of their cells.
      space: {
        fixed: spec.points,
        at: (level) => (isSteady ? 8 * Math.round(2 * 1.5 ** level) : 16 * 2 ** level - 1),
      },
      time: { fixed: spec.steps, at: (level) => firstSteps * 2 ** level },
    },
    firstSpaceLevel: 1,
    isCostly: false,
    ...pointsAndSteps(isSteady ? LIMITS.channelPoints : LIMITS.slitCells),
    longestStep: ({ time: steps }) =>
      isSteady ? undefined : (end - gradedTime(1 - 1 / steps, end)) / fluid.Wi,
    // A profile may have a point on the kink.
    async run({ space: points, time: steps }, material, onStep) {
      if (isSteady) {
        const survey = await new SlowLoading(fluid, gauges, forces).run(
          material,
          { points, steps, isSampled },
          onStep,
        );
        return { ...survey, ...withProfilesApart(ofGauges(survey), gauges.places) };
      }
      const channel = new Channel(fluid, driving, cellModes(points, gauges.stations), material);
      // Steps end wherever the force turns, so that no pulse can slip between them.
      const breaks = [...new Set([0, ...(spec.forceTimes ?? []), end])];
      const survey = await startUp(
        channel,
        gauges,
        gradedSteps(breaks, steps, (STEPS_IN_STRETCH * steps) / firstSteps),
        onStep,
      );
      return withProfilesApart(withKinkErrors(survey, channel, model), gauges.places);
    },
    present(survey) {
      const readout = gauges.present(withProfilesJoined(ofGauges(survey)));
      for (const [key, { atEnd }] of Object.entries(survey).filter(isOfLoop)) {
        if (atEnd[0]) readout.final[key] = atEnd[0];
      }
      return readout;
    },
    sourceOf: (key) => gauges.sourceOf(key),
  };
}

export const spurt = defineFlow({
  schema,
  summary: 'Creeping through a slit under a force that rises and falls, with shear bands',
  create(spec, model, field): ResolvedFlow {
    if (!model.microstructure)
      throw unexpected(`${field}.type`, 'poiseuille for a Newtonian fluid', spec.type);
    requireDim(field, spec.type, model.dim, [2, 3], 'It is a shear flow');
    return {
      defaults: fluidDefaults({ ...spec, Re: 0 }, model),
      finestDefaultTolerance: RESOLVED_TOLERANCE,
      startUpDefaultTolerance: START_UP_TOLERANCE,
      plan: (timing, { isSampled }) => plan(spec, model, timing, isSampled),
    };
  },
});
