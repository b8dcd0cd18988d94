// Brownian configuration fields in a resolved flow. The paths of a coupled run all feel one another through
// the velocity, so the standard error comes from independent runs, each with a share of the paths.
import { unexpected } from '../../case/validate.js';
import { LIMITS } from '../../limits.js';
import { largestMagnitude } from '../../numeric.js';
import type { FieldLadder, FieldPlan } from '../method.js';
import type { Spec } from './schema.js';

const BATCHES = 16;
const FIRST_PATHS = 4096;
/** A twin at rest helps up to about this rate. */
const WEAK_RATE = 2;

export function fieldLadder(spec: Spec, { stages }: FieldPlan<'brownian'>): FieldLadder<Spec> {
  if (spec.paths !== undefined && spec.paths % BATCHES !== 0) {
    throw unexpected('method.paths', `a multiple of ${BATCHES} in a resolved flow`, spec.paths);
  }
  const rate = Math.max(...stages.map(({ kappa }) => largestMagnitude(kappa)));
  const isSteady = stages.every(({ duration }) => duration === Infinity);
  const { controlVariate = rate < WEAK_RATE } = spec;
  return {
    given: spec,
    // In a start-up the flow's steps refine the paths' too. Steps towards a steady state keep their length.
    hasLevels: isSteady && spec.dt === undefined,
    followsSteps: !isSteady && spec.dt === undefined,
    hasPaths: spec.paths === undefined,
    at(level, pathLevel, flowStep) {
      const longest = Math.min(0.1, 0.25 / rate);
      const ownStep = flowStep === undefined ? longest / 2 ** level : Math.min(0.99, 1.01 * flowStep);
      const paths = spec.paths ?? Math.min(LIMITS.paths, FIRST_PATHS * 2 ** pathLevel);
      return { ...spec, paths, dt: spec.dt ?? Number(ownStep.toPrecision(3)), controlVariate };
    },
    batchesOf: (method) =>
      Array.from({ length: BATCHES }, (_, batch) => ({
        ...method,
        paths: (method.paths ?? FIRST_PATHS) / BATCHES,
        // The batch takes the four bits above a seed of ordinary size, so no two runs share a key.
        seed: Number(BigInt(method.seed) ^ (BigInt(batch) << 49n)),
      })),
  };
}
