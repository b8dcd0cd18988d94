// Poiseuille flow between walls so close that a dumbbell's size matters: native/confined/.
import type { z } from 'zod';

import { integerIn, numberIn, variant } from '../../case/fields.js';
import { unexpected } from '../../case/validate.js';
import { LIMITS } from '../../limits.js';
import type { Model } from '../../models/model.js';
import { Formula } from '../../native/formula.js';
import { at, clamp } from '../../numeric.js';
import {
  CENTRED_GAP,
  Profiles,
  VELOCITY,
  withProfilesApart,
  withProfilesJoined,
} from '../channel/profiles.js';
import { defineFlow } from '../flow.js';
import { RESOLVED_TOLERANCE, type ResolvedExperiment, type ResolvedFlow } from '../resolved/resolved-flow.js';
import { trackOf } from '../resolved/survey.js';
import { requireDim, shearGradient } from '../simple-flows.js';
import type { Timing } from '../timing.js';
import { CONFINED_METHODS, MILD_RATE, confinedMaterial } from './material.js';

const schema = variant('confined-poiseuille', {
  confinement: numberIn(0, 10).describe("A dumbbell's unit of length, over half the gap"),
  force: numberIn(-1e4, 1e4).describe('Minus the pressure gradient, in nkT over half the gap'),
  solventViscosity: numberIn(1e-3, 1e6).describe('In nkT times the relaxation time'),
  modes: integerIn(1, LIMITS.gapModes).optional().describe('The resolution of half the gap'),
  steps: integerIn(1, LIMITS.flowSteps).optional().describe('Time steps'),
});
type Spec = z.output<typeof schema>;
type Dumbbell = NonNullable<Model['dumbbell']>;

/** What the solver reads, and then those that follow from it. */
const READ = 5;
const QUANTITIES = [
  { key: VELOCITY, group: 'velocity' },
  { key: 'density', group: 'density' },
  ...['springStress.xx', 'springStress.yy', 'stress.xy', 'stress.xx', 'stress.yy', 'N1'].map((key) => ({
    key,
    group: 'stress',
  })),
];
/** The noise of a value at one height is far above that of a mean. */
const SAMPLED_TOLERANCE = 0.15;
/** A density's steps double three times. */
const LONGEST_TO_MEAN_STEP = 32 / 15;
/** Those of a whole element of native/confined/gap_elements.cpp. */
const ELEMENT_MODES = 6;
/** Less than this, and rounding would spoil a bead's reflection. */
const LEAST_CONFINEMENT = 1e-6;

/** Each bead adds a pressure. One unit of that is left out, so that the stress is 0 in the bulk at rest. */
function withStresses(reading: Float64Array): Float64Array {
  const places = reading.length / READ;
  const column = (index: number): Float64Array => reading.subarray(index * places, (index + 1) * places);
  const lessPressure = (index: number): Float64Array =>
    column(index).map((value, i) => value + 1 - 2 * at(column(1), i));
  const normal = column(2).map((value, i) => value - at(column(3), i));
  return Float64Array.from([...reading, ...lessPressure(2), ...lessPressure(3), ...normal]);
}

/**
 * The layer at a wall is about as thick as a dumbbell. A sample's polynomials span the gap, and resolve it with the root
 * of that. Their noise grows with their number, so they start few.
 */
function sampledModes({ confinement }: Spec, level: number): number {
  const first = confinement === 0 ? 3 : clamp(2.2 / Math.sqrt(confinement), 3, 20);
  return Math.round(first * 1.35 ** level);
}

/** A density's elements shrink towards the wall, so the layer costs only its logarithm. */
function densityModes({ confinement }: Spec, level: number): number {
  const forLayer = confinement === 0 ? 0 : Math.log1p(1 / confinement) / 2;
  return ELEMENT_MODES * Math.ceil(Math.round(1 + forLayer) * 1.4 ** level + level / 4);
}

function wallRateOf({ force, solventViscosity }: Spec): number {
  return Math.abs(force) / (solventViscosity + 0.5);
}

/** Sampled dumbbells run for three times their slowest time, which is mostly that of crossing the gap, and then as long again. */
function steadyDuration({ confinement }: Spec): number {
  return 6 * Math.max(3, confinement === 0 ? 0 : 8 / (Math.PI * confinement) ** 2);
}

function plan(spec: Spec, dumbbell: Dumbbell, timing: Timing, isSampled: boolean): ResolvedExperiment {
  const { confinement, force, solventViscosity } = spec;
  const profiles = new Profiles(timing, QUANTITIES, CENTRED_GAP);
  const isDirect = profiles.end === 'steady' && !isSampled;
  if (isDirect && spec.steps !== undefined)
    throw unexpected('flow.steps', 'none, since a steady solve takes no steps', spec.steps);
  const end = profiles.end === 'steady' ? steadyDuration(spec) : profiles.end;
  // The stress is explicit in the balance, which the solvent must bear, and so is the shear in the dumbbells' step.
  const leastSteps = Math.ceil(((isSampled ? 1 : LONGEST_TO_MEAN_STEP) * end) / solventViscosity);
  if ((spec.steps ?? Infinity) < leastSteps)
    throw unexpected('flow.steps', `at least ${leastSteps}, or the run would be unstable`, spec.steps);
  const perStrain = !isSampled && wallRateOf(spec) > MILD_RATE ? 30 : 2;
  const firstSteps = Math.ceil(
    Math.max(
      32,
      (4 * end) / solventViscosity,
      end * Math.max(20, (perStrain * Math.abs(force)) / solventViscosity),
    ),
  );
  const pointsFor = (modes: number): number => (isSampled ? 1 : modes + 1);
  return {
    timing: profiles.timing,
    stages: [{ kappa: shearGradient(0), omega: 0, duration: end }],
    mostSeconds: 120,
    cheaper: isSampled
      ? 'Loosen the tolerance, shorten the time, or use the Fokker-Planck equation'
      : 'Shorten the time, or lower flow.force',
    steadier: 'Lower flow.force, or use method brownian',
    knobs: {
      space: { fixed: spec.modes, at: (level) => (isSampled ? sampledModes : densityModes)(spec, level) },
      time: isDirect ? undefined : { fixed: spec.steps, at: (level) => firstSteps * 2 ** level },
    },
    firstSpaceLevel: 1,
    isCostly: false,
    flowKeys: ({ space: modes, time: steps }) => ({ modes, ...(!isDirect && { steps }) }),
    workloadOf: ({ space: modes, time: steps }) => ({
      label: `${modes} modes${isDirect ? '' : ` and ${steps} steps`}`,
      points: pointsFor(modes),
      steps,
      flowSeconds: 0,
      flowUnknowns: 0,
      isPastLimit: modes > LIMITS.gapModes || steps > LIMITS.flowSteps,
    }),
    pointsAt: ({ space: modes }) => pointsFor(modes),
    longestStep: () => undefined,
    async run({ space: modes, time: steps }, { field, options }, onStep) {
      const settings = {
        ...{ formula: 'confined-flow', ...dumbbell, ...field, confinement, force, solventViscosity },
        ...{ modes, steps: isDirect ? 0 : steps, end },
      };
      const formula = new Formula({ ...options, onFraction: onStep }, 'flow');
      const { earlier, atEnd } = await profiles.readingsOf(formula, settings, READ);
      const survey = profiles.survey(earlier.map(withStresses), withStresses(atEnd));
      // A fluid at rest has only its noise for a velocity, so that is judged by what a unit force would drive.
      if (force === 0)
        for (const key of [VELOCITY, 'flowRate']) trackOf(survey, key).scale = 1 / solventViscosity;
      // The layer at a wall converges far more slowly than the rest.
      return withProfilesApart(survey, profiles.places);
    },
    present: (survey) => profiles.present(withProfilesJoined(survey)),
    sourceOf: (key) => profiles.sourceOf(key),
  };
}

export const confinedPoiseuille = defineFlow({
  schema,
  summary: 'Dumbbells between close walls at y = -1 and 1, under a pressure gradient',
  create(spec, { dumbbell, dim }, field): ResolvedFlow {
    if (!dumbbell)
      throw unexpected(
        `${field}.type`,
        'another flow, since this one takes only the models fene and hookean',
        spec.type,
      );
    requireDim(field, spec.type, dim, [2], 'Its dumbbells lie in a plane');
    if (dumbbell.b <= 2) throw unexpected('model.b', 'more than 2 in this flow', dumbbell.b);
    if (spec.confinement > 0 && spec.confinement < LEAST_CONFINEMENT)
      throw unexpected(`${field}.confinement`, `0, or at least ${LEAST_CONFINEMENT}`, spec.confinement);
    return {
      finestDefaultTolerance: RESOLVED_TOLERANCE,
      sampledDefaultTolerance: SAMPLED_TOLERANCE,
      plan: (timing, { isSampled }) => plan(spec, dumbbell, timing, isSampled),
      own: {
        methods: CONFINED_METHODS,
        materialFor: (method) =>
          confinedMaterial(method, { b: dumbbell.b, wallRate: wallRateOf(spec) }, sampledModes(spec, 0)),
      },
    };
  },
});
