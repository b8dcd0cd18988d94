// Dumbbells as deterministic particles, which a Gaussian kernel pushes apart: native/particles/.
import { z } from 'zod';

import { integerIn, numberIn, oneOf, planar, variant } from '../case/fields.js';
import { unexpected } from '../case/validate.js';
import { LIMITS } from '../limits.js';
import type { DumbbellSupport } from '../models/model.js';
import type { Settings } from '../native/addon.js';
import { checkMemory } from '../native/kernel.js';
import { at, twoDigits } from '../numeric.js';
import { attempt, fixedSolution } from './attempt.js';
import { KernelEngine, deterministicLadder, refuseUnusedTolerance } from './kernel-engine.js';
import { defineMethod } from './method.js';

const schema = variant('particles', {
  particles: integerIn(4, LIMITS.particles)
    .multipleOf(2, { error: 'an even number' })
    .optional()
    .describe('How many. Giving it fixes the resolution'),
  bandwidth: z
    .union([numberIn(1e-4, 1e3), oneOf(['median'])], { error: 'a number from 1e-4 to 1000, or "median"' })
    .optional()
    .describe('Of the Gaussian kernel'),
  scheme: oneOf(['explicit', 'implicit'])
    .default('explicit')
    .describe('How a step takes the force between particles'),
  force: oneOf(['variational', 'one-term']).default('variational'),
  stress: oneOf(['virial', 'kramers']).default('virial'),
  dt: numberIn(1e-12, 1).optional().describe('The longest time step'),
  settle: numberIn(0, 1000).default(10).describe('The time for which the first sample rests before time 0'),
  seed: integerIn(0, Number.MAX_SAFE_INTEGER).default(1).describe('Of that sample'),
  planar: planar.optional(),
});
type Spec = z.output<typeof schema>;
type Filled = Spec & { particles: number; bandwidth: NonNullable<Spec['bandwidth']> };

const COUNTS = [200, 400, 800, 1600, 3200];
/** For the first of those, over the deviation at rest, by dim. It is a little more than the particles' spacing. */
const BANDWIDTHS = [0.1, 0.3, 0.45];
/** The explicit force is stable for steps of this times the bandwidth squared. */
const STEP = { longest: 0.01, strain: 0.01, perBandwidth2: 0.12 };
/** Nominal seconds: the most that one run may cost, a kernel in a step, and an unknown in a resolved flow. */
const COST = { run: 30, kernel: 3e-10, unknown: 4e-9, implicit: 12 };
const REMEDY = 'Change method.dt or method.bandwidth, shorten the time, or use another method';

function filledIn(spec: Spec, { b, dim }: DumbbellSupport): Filled {
  const { particles = at(COUNTS, 0) } = spec;
  const deviation = (1 + (dim + 2) / b) ** -0.5;
  const usual = at(BANDWIDTHS, dim - 1) * deviation * (at(COUNTS, 0) / particles) ** (1 / (dim + 2));
  return { ...spec, particles, bandwidth: spec.bandwidth ?? twoDigits(usual) };
}

function longestStep({ dt, scheme, bandwidth }: Filled): number {
  const isLimited = scheme === 'explicit' && bandwidth !== 'median';
  return dt ?? Math.min(STEP.longest, isLimited ? STEP.perBandwidth2 * bandwidth ** 2 : Infinity);
}

function secondsPerStep({ particles, scheme }: Filled): number {
  return (3e-6 + COST.kernel * particles ** 2) * (scheme === 'implicit' ? COST.implicit : 1);
}

function settingsOf(spec: Filled, support: DumbbellSupport, stepLimit: number = LIMITS.flowSteps): Settings {
  const { particles, bandwidth, settle, seed } = spec;
  return {
    ...support.settings,
    ...{ particles, settle, seed, stepLimit },
    bandwidth: bandwidth === 'median' ? 0 : bandwidth,
    dt: longestStep(spec),
    stepStrain: spec.dt === undefined ? STEP.strain : Infinity,
    isImplicit: spec.scheme === 'implicit',
    isOneTerm: spec.force === 'one-term',
    isVirial: spec.stress === 'virial',
  };
}

export const particles = defineMethod({
  type: 'particles',
  schema,
  summary: 'Deterministic particles with a kernel for their diffusion. It is biased by several per cent',
  defaultTolerance: 0.2,
  finestTolerance: 0.03,
  isSampled: false,
  isOnRequestOnly: true,

  biasOf: (spec) => ({
    candidates:
      spec.particles === undefined ? COUNTS.map((count) => ({ ...spec, particles: count })) : undefined,
    isLarge: true,
  }),

  check({ force, scheme }) {
    if (force === 'one-term' && scheme === 'implicit')
      throw unexpected(
        'method.scheme',
        'explicit, since the one-term force has no energy to minimise',
        scheme,
      );
  },

  async solve(given, problem) {
    const spec = filledIn(given, problem.support);
    problem.meter.beginPass(`${spec.particles} particles`, 0.4);
    const stepLimit = problem.isSearching ? COST.run / secondsPerStep(spec) : LIMITS.flowSteps;
    return fixedSolution(
      spec,
      await attempt(problem, { settings: settingsOf(spec, problem.support, stepLimit), stepLimit }),
      REMEDY,
    );
  },

  fieldLadder(given, { support, firstStep = 0.5 }) {
    const spec = filledIn(given, support);
    const unknowns = (spec.particles / 2) * support.dim;
    const substeps = ((2 + firstStep / longestStep(spec)) * secondsPerStep(spec)) / (COST.unknown * unknowns);
    return {
      ...deterministicLadder<Spec>(spec, false, () => spec),
      followsSteps: true,
      hasFirstOrderSteps: true,
      substeps,
    };
  },

  createEngine(given, request) {
    refuseUnusedTolerance(request, 'method.particles fixes the resolution of a field');
    const spec = filledIn(given, request.support);
    checkMemory('points and method.particles', 4 * request.points * (spec.particles + 64) * request.dim);
    return new KernelEngine<Spec>(spec, REMEDY, settingsOf(spec, request.support), request);
  },
});
