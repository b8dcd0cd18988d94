// Melts whose segments do not diffuse, as the deformation since each of a set of ages. Its order is at least 2.
import type { z } from 'zod';

import { integerIn, numberIn, oneOf, planar, variant } from '../case/fields.js';
import { unexpected } from '../case/validate.js';
import { gradientFrom, isPlanar, stretchRate } from '../gradient.js';
import { LIMITS } from '../limits.js';
import type { Tube } from '../models/melt.js';
import type { Stage } from '../models/model.js';
import type { Settings } from '../native/addon.js';
import { checkMemory } from '../native/kernel.js';
import { at, clamp, largestMagnitude, sum, twoDigits } from '../numeric.js';
import { attempt, fixedSolution, noSolution } from './attempt.js';
import { climb, type Rung } from './climb.js';
import { KernelEngine, deterministicLadder, refuseUnusedTolerance } from './kernel-engine.js';
import { defineMethod, type Problem } from './method.js';

export const memory = oneOf(['exact', 'frozen'])
  .optional()
  .describe('With `frozen`, segments survive as if the stretch had never changed');

const schema = variant('deformation-fields', {
  ages: integerIn(4, LIMITS.ages).optional().describe('How many are kept. Giving it fixes the resolution'),
  ageUnit: numberIn(1e-9, 1).optional().describe('The ages are even below this, and geometric above it'),
  memory,
  planar: planar.optional(),
});
type Spec = z.output<typeof schema>;
type Resolved = Spec & { ages: number; ageUnit: number };

/** Good to about 1e-3 up to a rate of 30. */
const FIELD = { ages: 64, agesPerLog: 10, ageUnit: 0.02 };
const GROWTH = 1.5;
/** Steps × ages in one run: about a minute's worth. */
const MOST_WORK = 5e7;
const REMEDY = 'Shorten the time or lower the rate';
const FROZEN_WARNING =
  'Frozen memory is exact only in a steady state. Elsewhere it is a different model, whose error `error` leaves out.';

/**
 * Where the tube is stretched to L, segments live for L / 2T. Shear takes L to about 30 at most. Extension takes it further,
 * but aligns the old segments, and L then falls at the rate 2T.
 */
function lifetimeOf({ tauRatio }: Tube): number {
  return tauRatio > 0 ? Math.max(1, 15 / tauRatio) : 1;
}

function settingsOf({ ages, ageUnit, memory, planar = false }: Resolved, tube: Tube): Settings {
  return {
    ...tube,
    kernel: 'deformation-fields',
    dim: 3,
    ages,
    ageUnit,
    lifetime: lifetimeOf(tube),
    planar,
    frozen: memory === 'frozen',
  };
}

/** The first level has about 1% of error, and each other half as many ages again. */
function atLevel(spec: Spec, tube: Tube, stages: readonly Stage[], level: number): Resolved {
  const rate = Math.max(...stages.map(({ kappa, omega }) => Math.max(largestMagnitude(kappa), omega)));
  const { ageUnit = twoDigits(clamp(0.5 / rate, 1e-9, 0.2)) } = spec;
  // A reversal brings old segments back to isotropy, and the ages must then be close enough to show which.
  const changes = stages.length > 1 || stages.some(({ omega }) => omega > 0);
  const strainOf = ({ kappa, omega, duration }: Stage): number =>
    largestMagnitude(kappa) * Math.min(duration, 2, 2 / omega);
  // Long-lived segments carry the mark of a change on to old ages, which lie further apart.
  const reach = clamp(sum(stages.map(({ duration }) => duration)) / 2, 1, Math.max(1, lifetimeOf(tube) / 4));
  const crowding = changes ? clamp((reach * sum(stages.map(strainOf))) / 3, 1, 8 * reach) : 1;
  const ages =
    spec.ages ??
    Math.min(
      LIMITS.ages,
      Math.ceil(3 * crowding * Math.log1p((12 * lifetimeOf(tube)) / ageUnit) * GROWTH ** level),
    );
  return { ...spec, ages, ageUnit };
}

function rungAt(
  spec: Spec,
  { support, experiment }: Problem<'deformation-fields'>,
  level: number,
): Rung<Resolved> {
  const method = atLevel(spec, support, experiment.stages, level);
  const planar = experiment.stages.every(({ kappa }) => isPlanar(kappa));
  const stepLimit = spec.ages === undefined ? MOST_WORK / method.ages : LIMITS.flowSteps;
  return {
    method,
    setup: { settings: settingsOf({ ...method, planar }, support), stepLimit },
    label: `deformation fields, ${method.ages} ages`,
    // Until the ages resolve the kink that a change of flow leaves, the order is only about 1.
    errorScale: 1 / method.ages,
  };
}

/** The kernel keeps a Hencky strain of 14. A flow that comes and goes by more than this may undo a greater one. */
const MOST_STRAIN_THERE_AND_BACK = 22;
/** Segments that are older than two such stages hardly count. */
const LONGEST_STAGE = 5;

function mayUndoLostStrain(stages: readonly Stage[], tube: Tube): boolean {
  const strainOf = ({ kappa, duration }: Stage): number => {
    const spread = stretchRate(kappa) + stretchRate(gradientFrom((i, j) => -at(kappa, 3 * i + j)));
    return (spread / 2) * Math.min(duration, LONGEST_STAGE * lifetimeOf(tube));
  };
  const strains = stages.map(strainOf);
  const total = sum(strains);
  return total > MOST_STRAIN_THERE_AND_BACK && total - Math.max(...strains) > MOST_STRAIN_THERE_AND_BACK / 3;
}

export const frozenWarnings = ({ memory }: Pick<Spec, 'memory'>): string[] =>
  memory === 'frozen' ? [FROZEN_WARNING] : [];

export const deformationFields = defineMethod({
  type: 'deformation-fields',
  schema,
  summary: 'The deformation of tube segments at a set of ages, as a field',
  defaultTolerance: 1e-3,
  finestTolerance: 1e-5,
  isSampled: false,
  changesModel: (spec) => spec.memory === 'frozen',

  check({ memory }, { tauRatio }) {
    if (memory && tauRatio === 0)
      throw unexpected('method.memory', 'none, since this tube does not stretch', memory);
  },

  async solve(spec, problem) {
    if (mayUndoLostStrain(problem.experiment.stages, problem.support))
      return noSolution(spec, 'it keeps a Hencky strain of up to 14, and this flow may undo a greater one');
    let level = 0;
    const next = (): Rung<Spec> | string => {
      const rung = rungAt(spec, problem, level++);
      return rung.method.ages < LIMITS.ages ? rung : 'more ages would be past the limit';
    };
    const { method, setup } = rungAt(spec, problem, 0);
    const solution =
      spec.ages === undefined
        ? await climb({ given: spec, next, outgrowsDivergence: false, remedy: REMEDY }, problem)
        : fixedSolution<Spec>(method, await attempt(problem, setup), REMEDY);
    if (problem.experiment.goal !== 'steady') solution.warnings.push(...frozenWarnings(spec));
    return solution;
  },

  fieldLadder: (spec, { support, stages }) => ({
    ...deterministicLadder<Spec>(spec, spec.ages === undefined, (level) =>
      atLevel(spec, support, stages, level),
    ),
    warnings: frozenWarnings(spec),
  }),

  createEngine(spec, request) {
    refuseUnusedTolerance(request, 'method.ages fixes the resolution of deformation fields');
    const usualAges = FIELD.ages + Math.round(FIELD.agesPerLog * Math.log(lifetimeOf(request.support)));
    const method = { ...spec, ages: spec.ages ?? usualAges, ageUnit: spec.ageUnit ?? FIELD.ageUnit };
    checkMemory('points and method.ages', 48 * method.ages * request.points);
    return new KernelEngine(method, REMEDY, settingsOf(method, request.support), request);
  },
});
