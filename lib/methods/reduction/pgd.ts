// The proper generalised decomposition: the density and its history as a sum of products.
import type { z } from 'zod';

import { integerIn, numberIn, planar, variant } from '../../case/fields.js';
import { unexpected } from '../../case/validate.js';
import { distinctGradients } from '../../gradient.js';
import { LIMITS } from '../../limits.js';
import type { LineChain, Support } from '../../models/model.js';
import { Rods } from '../../models/rods.js';
import type { Settings } from '../../native/addon.js';
import { at, twoDigits } from '../../numeric.js';
import { climb, type Rung } from '../climb.js';
import { defineMethod, type Problem, type Solution } from '../method.js';
import { risingDegree } from '../spectral/schema.js';
import { degreesFor, fastestRate, operatorSettings, operatorSize, requireLinear } from './operators.js';
import { growthOf, refuseKeys, solveOnce, thresholdShare, withReduction } from './rungs.js';

const MOST = { degree: 400, unknowns: 2500, links: 10, b: 1000, slabs: 1e4, terms: 1000 };
const USUAL_TERMS = 120;

const schema = variant('pgd', {
  degree: integerIn(2, MOST.degree)
    .optional()
    .describe('Of the polynomials in each coordinate. Giving it fixes the resolution'),
  threshold: numberIn(1e-12, 0.1)
    .optional()
    .describe('With `degree`: the relative change at which no more products are added'),
  dt: numberIn(1e-12, LIMITS.time)
    .optional()
    .describe('With `degree`: the length of the early elements of time'),
  terms: integerIn(4, MOST.terms)
    .optional()
    .describe(
      'The most products, or the highest rank of a chain in time. Beyond it the iteration has stalled',
    ),
  planar: planar.optional(),
});
type Spec = z.output<typeof schema>;

const REMEDY = 'Raise method.terms or the tolerance, or use method brownian';

function isChain(support: Support['pgd']): support is LineChain {
  return 'links' in support;
}

/** The coordinates of the microstructure at each degree, and the rate at which it relaxes. */
function coordinatesOf({ support, experiment: { stages }, tolerance }: Problem<'pgd'>): {
  degreeAt: (rung: number) => number;
  settingsAt: (degree: number) => Settings;
  relaxation: number;
} {
  if (!isChain(support)) {
    const degrees = degreesFor(support, stages, tolerance);
    const gradients = distinctGradients(stages);
    return {
      degreeAt: degrees.at,
      settingsAt: (degree) => ({
        ...operatorSettings(support, gradients, { ...degrees, degree }),
        isChain: false,
      }),
      relaxation: support instanceof Rods ? 1 / support.restTimeIn(at(stages, 0).kappa) : 1,
    };
  }
  // A stretched chain pulls its middle spring with the square of its length.
  const { links, b } = support;
  const pull = fastestRate(stages.map((stage) => ({ ...stage, omega: 0 }))) * ((links + 1) / 2) ** 2;
  return {
    degreeAt: (rung) => risingDegree(8 + 2 * Math.sqrt(b * (1 + pull)), rung),
    settingsAt: (degree) => ({ ...support, dim: 1, degree, isChain: true }),
    relaxation: 1 + pull / 12,
  };
}

function solveSeparated(spec: Spec, problem: Problem<'pgd'>): Promise<Solution<Spec>> {
  const { support, experiment, tolerance } = problem;
  if (experiment.density) throw unexpected('distribution', 'none from method pgd', true, 'Use method pod');
  const isSteady = experiment.goal === 'steady';
  const isDirect = isSteady && !isChain(support);
  if (isSteady) refuseKeys(spec, isDirect ? ['dt', 'threshold', 'terms'] : ['dt'], 'for this steady state');
  const { degreeAt, settingsAt, relaxation } = coordinatesOf(problem);
  const rungAt = (rung: number, degree: number): Rung<Spec> => {
    const threshold =
      spec.threshold ??
      twoDigits(Math.max((thresholdShare(experiment) * tolerance) / (10 * 5 ** rung), 1e-12));
    const dt =
      spec.dt ??
      twoDigits(
        (Math.min(0.7, 3 * tolerance ** 0.25) * 0.7 ** rung) / (relaxation + fastestRate(experiment.stages)),
      );
    const settings = {
      ...settingsAt(degree),
      kernel: 'pgd',
      threshold,
      dt,
      terms: spec.terms ?? USUAL_TERMS,
    };
    return {
      method: { ...spec, degree, ...(!isDirect && { threshold }), ...(!isSteady && { dt }) },
      setup: { settings, stepLimit: MOST.slabs },
      label: `pgd, degree ${degree}`,
    };
  };
  if (spec.degree !== undefined) return solveOnce(rungAt(1, spec.degree), problem, REMEDY);

  refuseKeys(spec, ['threshold', 'dt'], 'without method.degree');
  let rungs = 0;
  const next = (): Rung<Spec> | string => {
    const degree = degreeAt(rungs);
    const isInReach =
      degree <= MOST.degree &&
      (isChain(support) || operatorSize(settingsAt(degree)).unknowns <= MOST.unknowns);
    return isInReach ? rungAt(rungs++, degree) : `a degree of ${degree} costs too much`;
  };
  return climb({ given: spec, next, outgrowsDivergence: false, remedy: REMEDY }, problem);
}

function refuseField(): never {
  throw unexpected(
    'method.type',
    'a method that takes steps, for a field or a resolved flow',
    'pgd',
    'A trained pod does',
  );
}

export const pgd = defineMethod({
  type: 'pgd',
  schema,
  summary: 'The density and its history as a sum of products, with a factor for each spring and for time',
  defaultTolerance: 1e-2,
  finestTolerance: 1e-9,
  isSampled: false,
  isOnRequestOnly: true,
  isRheometerOnly: true,

  check(_, support) {
    if (!isChain(support)) {
      requireLinear(support, 'pgd');
    } else if (support.links > MOST.links) {
      throw unexpected('model.beads', `at most ${MOST.links + 1} for method pgd`, support.links + 1);
    } else if (support.b > MOST.b) {
      throw unexpected('model.b', `at most ${MOST.b} for each spring, by method pgd`, support.b);
    }
  },

  solve: async (spec, problem) => withReduction(await solveSeparated(spec, problem), growthOf),
  fieldLadder: refuseField,
  createEngine: refuseField,
});
