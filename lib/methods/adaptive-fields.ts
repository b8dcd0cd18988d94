// Öttinger's model as cohorts of configuration fields. They are sampled and refined as Brownian paths are.
import type { z } from 'zod';

import { integerIn, variant } from '../case/fields.js';
import { unexpected } from '../case/validate.js';
import { stretchRate } from '../gradient.js';
import { LIMITS } from '../limits.js';
import type { Stage } from '../models/model.js';
import { Cohorts, type Segments } from '../models/ottinger.js';
import { largestMagnitude } from '../numeric.js';
import { REMEDY, brownian, fieldMethod } from './brownian/index.js';
import { kindOf } from './brownian/kinds.js';
import { ensembleSettings } from './brownian/sampler.js';
import { schema as brownianSchema, type Spec as PathSpec } from './brownian/schema.js';
import { frozenWarnings, memory } from './deformation-fields.js';
import { KernelEngine } from './kernel-engine.js';
import { defineMethod } from './method.js';

const { paths, dt, stepStrain, evenSteps, seed, controlVariate } = brownianSchema.shape;
const schema = variant('adaptive-fields', {
  paths: paths.describe('Fields in all cohorts. Giving it and `dt` fixes the resolution'),
  ...{ dt, stepStrain, evenSteps, seed, controlVariate, planar: brownianSchema.shape.planar },
  cohorts: integerIn(4, LIMITS.ages).optional().describe('How many ages are kept. It needs `dt`'),
  modes: integerIn(1, LIMITS.contourModes).optional().describe('Those of the survival along the chain'),
  memory,
});
type Spec = z.output<typeof schema>;

/** They hold up to a retraction of 16. */
const FIELD_MODES = 16;
/** A slot of each batch holds at least 32 paths, so fewer than 8 times the usual ones would save nothing. */
const FIRST_PATH_LEVEL = 3;

/** The kernel needs 4 √r modes, and the retraction r is at most the greatest kappa : A. */
function modesFor(stages: readonly Stage[]): number {
  const pulls = stages.map(({ kappa }) => stretchRate(kappa) + 0.35 * largestMagnitude(kappa));
  return Math.min(LIMITS.contourModes, 6 + Math.ceil(4 * Math.sqrt(Math.max(...pulls))));
}

/** The options of the paths and those of the cohorts, and the way back to one method. */
function split(
  { cohorts, modes, memory, ...ofPaths }: Spec,
  segments: Segments,
  usualModes: number,
): { pathSpec: PathSpec; support: Cohorts; joined: (method: PathSpec) => Spec } {
  const own = { ...(cohorts && { cohorts }), modes: modes ?? usualModes, ...(memory && { memory }) };
  return {
    pathSpec: { ...ofPaths, type: 'brownian' },
    support: new Cohorts(segments, own),
    joined: (method) => ({ ...method, ...own, type: 'adaptive-fields' }),
  };
}

export const adaptiveFields = defineMethod({
  type: 'adaptive-fields',
  schema,
  summary: 'Cohorts of Brownian configuration fields, weighted by their survival',
  defaultTolerance: brownian.defaultTolerance,
  finestTolerance: brownian.finestTolerance,
  isSampled: true,
  changesModel: (spec) => spec.memory === 'frozen',
  isOnRequestOnly: true,

  check({ cohorts, dt }) {
    if (cohorts !== undefined && dt === undefined)
      throw unexpected(
        'method.cohorts',
        'none without method.dt, since the two are refined together',
        cohorts,
      );
  },

  async solve(spec, problem) {
    const { stages, goal } = problem.experiment;
    const { pathSpec, support, joined } = split(spec, problem.support, modesFor(stages));
    const solution = await brownian.solve(pathSpec, { ...problem, support });
    if (goal !== 'steady') solution.warnings.push(...frozenWarnings(spec));
    if (solution.shortfall && spec.cohorts)
      solution.shortfall += '. The cause may also be too few method.cohorts';
    return { ...solution, method: joined(solution.method) };
  },

  async fieldLadder(spec, plan) {
    const usualModes = Math.max(FIELD_MODES, modesFor(plan.stages));
    const { pathSpec, support, joined } = split(spec, plan.support, usualModes);
    const ladder = await brownian.fieldLadder(pathSpec, { ...plan, support });
    const { hasLevels, hasPaths, followsSteps, substeps = 1 } = ladder;
    return {
      ...{ given: spec, hasLevels, hasPaths, followsSteps, substeps, hasFirstOrderSteps: true },
      warnings: frozenWarnings(spec),
      at: (level, pathLevel, flowStep) => joined(ladder.at(level, FIRST_PATH_LEVEL + pathLevel, flowStep)),
      batchesOf: (method) => ladder.batchesOf({ ...method, type: 'brownian' }).map(joined),
    };
  },

  createEngine(spec, request) {
    const { pathSpec, support, joined } = split(spec, request.support, FIELD_MODES);
    const method = fieldMethod(pathSpec, { ...request, support });
    return new KernelEngine(joined(method), REMEDY, ensembleSettings(kindOf(support), method), request);
  },
});
