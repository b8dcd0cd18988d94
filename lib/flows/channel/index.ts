// Flow between parallel walls at y = 0 and 1, driven by the walls or by a pressure gradient.
import { z } from 'zod';

import { integerIn, numberIn, rate, variant } from '../../case/fields.js';
import { unexpected } from '../../case/validate.js';
import { LIMITS } from '../../limits.js';
import type { Model } from '../../models/model.js';
import { defineFlow } from '../flow.js';
import { flowCurveWarnings } from '../resolved/flow-curve.js';
import { fluidDefaults, fluidOf, fluidShape } from '../resolved/parameters.js';
import { RESOLVED_TOLERANCE, type ResolvedExperiment, type ResolvedFlow } from '../resolved/resolved-flow.js';
import { requireDim, shearGradient } from '../simple-flows.js';
import type { Timing } from '../timing.js';
import { Channel, type Driving } from './channel.js';
import { Gauges } from './gauges.js';
import { gradedSteps, gradedTime, relaxToSteady, startUp } from './marches.js';
import { channelModes } from './modes.js';
import {
  COST,
  LEAST_SOLVENT_FRACTION,
  RELAXATION_STEP,
  checkRange,
  firstStepsOf,
  pointsAndSteps,
} from './steps.js';

const channelShape = {
  ...fluidShape,
  points: integerIn(2, LIMITS.channelPoints).optional().describe('Material points across the gap'),
  steps: integerIn(1, LIMITS.flowSteps)
    .optional()
    .describe('Time steps, or steps of relaxation to a steady state'),
};
type ChannelSpec = z.output<z.ZodObject<typeof channelShape>>;

function planChannel(
  spec: ChannelSpec,
  driving: Driving,
  model: Model,
  timing: Timing,
  isSampled: boolean,
): ResolvedExperiment {
  const gauges = new Gauges(model, timing);
  const { end: time } = gauges;
  if (time === 'steady' && model.rods?.diffuses === false) {
    const reason = 'They keep turning, or align ever more slowly. Or give model.interaction';
    throw unexpected('time', 'an end time for fibres that do not diffuse', time, reason);
  }

  const fluid = fluidOf(spec, model, LEAST_SOLVENT_FRACTION);
  const viscosity = fluid.solventViscosity + fluid.polymerViscosity;
  const wallRate = Math.abs(driving.walls[1] - driving.walls[0]) + Math.abs(driving.force) / (2 * viscosity);
  checkRange(spec, fluid, time, wallRate);
  const firstSteps = firstStepsOf(fluid, time, wallRate);
  return {
    cheaper:
      time === 'steady'
        ? 'Raise flow.solventFraction'
        : 'Shorten the time, ask for "steady", or raise flow.solventFraction or flow.Wi',
    steadier: 'Refine flow.steps or the method, or raise flow.solventFraction',
    mostSeconds: COST.trial,
    timing: gauges.timing,
    stages: [
      {
        kappa: shearGradient(fluid.Wi * wallRate),
        omega: 0,
        duration: time === 'steady' ? Infinity : time / fluid.Wi,
      },
    ],
    knobs: {
      space: { fixed: spec.points, at: (level) => Math.round(8 * Math.SQRT2 ** level) },
      time: { fixed: spec.steps, at: (level) => firstSteps * 2 ** level },
    },
    firstSpaceLevel: 1,
    isCostly: false,
    ...pointsAndSteps(LIMITS.channelPoints),
    longestStep: ({ time: steps }) =>
      time === 'steady' ? undefined : (time - gradedTime(1 - 1 / steps, time)) / fluid.Wi,
    run({ space: points, time: steps }, material, onStep) {
      const channel = new Channel(fluid, driving, channelModes(points, gauges.stations), material);
      if (time !== 'steady') return startUp(channel, gauges, gradedSteps([0, time], steps), onStep);
      return relaxToSteady(
        channel,
        gauges,
        { steps, dt: RELAXATION_STEP * fluid.relaxationTime, isSampled },
        onStep,
      );
    },
    flowCurveWarnings: (shearStressAt) => {
      const { walls, force } = driving;
      const shear = {
        rate: Math.abs(walls[1] - walls[0]),
        stress: Math.abs(force) / 2,
        isUniform: force === 0,
      };
      return flowCurveWarnings(fluid, shear, shearStressAt);
    },
    present: (survey) => gauges.present(survey),
    sourceOf: (key) => gauges.sourceOf(key),
  };
}

function channelFlow(
  spec: ChannelSpec & { type: string },
  driving: Driving,
  model: Model,
  field: string,
): ResolvedFlow {
  requireDim(field, spec.type, model.dim, [2, 3], 'It is a shear flow');
  return {
    defaults: fluidDefaults(spec, model),
    finestDefaultTolerance: RESOLVED_TOLERANCE,
    plan: (timing, { isSampled }) => planChannel(spec, driving, model, timing, isSampled),
  };
}

const walls = z
  .tuple([rate, rate], { error: 'two speeds' })
  .default([0, 1])
  .describe('The speeds of the walls at y = 0 and 1');

const couette = defineFlow({
  schema: variant('couette', { ...channelShape, walls }),
  summary: 'Between walls at y = 0 and 1 that start to slide',
  create: (spec, model, field) => channelFlow(spec, { walls: spec.walls, force: 0 }, model, field),
});

const force = numberIn(-LIMITS.rate, LIMITS.rate)
  .default(12)
  .describe('Minus the pressure gradient. At the zero-shear viscosity, 12 gives a mean velocity of 1');

const poiseuille = defineFlow({
  schema: variant('poiseuille', { ...channelShape, force }),
  summary: 'Between fixed walls at y = 0 and 1, under a pressure gradient',
  create: (spec, model, field) => channelFlow(spec, { walls: [0, 0], force: spec.force }, model, field),
});

export const CHANNEL_FLOWS = [couette, poiseuille] as const;
