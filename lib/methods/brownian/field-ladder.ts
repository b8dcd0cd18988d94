// Brownian configuration fields in a resolved flow. The paths of a coupled run all feel one another through
// the velocity, so the standard error comes from independent runs, each with a share of the paths.
import { unexpected } from '../../case/validate.js';
import { LIMITS } from '../../limits.js';
import { largestMagnitude } from '../../numeric.js';
import type { FieldLadder, FieldPlan } from '../method.js';
import { kindOf, type PathKind } from './kinds.js';
import type { Options } from './options.js';
import { LONGEST_STEP, type Spec } from './schema.js';

export const BATCHES = 16;
/** Of a dumbbell, and the fewest of a chain: one bundle for each batch. */
const FIRST_PATHS = { dumbbell: 4096, least: 512 };
/** A twin at rest helps up to about this rate, times the longest relaxation time. */
const WEAK_RATE = 2;
/** A chain's first steps may be so many of its usual ones. */
const COARSEST_STEP = 2;

/** What the ladders of the sampling methods share. */
export class FieldSampling<Given extends Options & { dt?: number | undefined }> {
  /** With the defaults filled in. */
  readonly options: Given;
  readonly firstPaths: number;
  readonly #kind: PathKind;
  /** Of the material, where it does not follow the flow's. */
  readonly #usualStep: number;
  /** The material's step, as a share of the flow's. It is above 1 so that rounding does not cut a step in two. */
  readonly #stepShare: number;

  constructor(
    readonly given: Given,
    readonly plan: FieldPlan<'brownian' | 'mlmc'>,
  ) {
    const { stages, firstStep } = plan;
    const kind = (this.#kind = kindOf(plan.support));
    const rate = Math.max(...stages.map(({ kappa }) => largestMagnitude(kappa)));
    const { controlVariate = kind.hasTwin && rate * kind.longestTime < WEAK_RATE } = given;
    this.options = { ...kind.withDefaults(given, false), controlVariate };
    this.firstPaths = Math.max(
      FIRST_PATHS.least,
      FIRST_PATHS.dumbbell / 2 ** Math.ceil(Math.log2(kind.links)),
    );
    this.#usualStep = Math.min(kind.usualStep.dt, kind.usualStep.stepStrain / rate);
    const coarsest = kind.takesLongSteps(given) ? LONGEST_STEP : COARSEST_STEP * this.#usualStep;
    this.#stepShare = 1.01 / Math.ceil((firstStep ?? 0) / coarsest || 1);
  }

  /** In a start-up the flow's steps refine the paths' too. Steps towards a steady state keep their length. */
  get followsSteps(): boolean {
    return this.plan.firstStep !== undefined && this.given.dt === undefined;
  }

  /** What every ladder of these paths has. */
  get traits(): Pick<FieldLadder<Given>, 'given' | 'warnings' | 'hasFirstOrderSteps' | 'substeps'> {
    const { given, options, plan } = this;
    return {
      given,
      warnings: this.#kind.warnings(options),
      // A field's Giesekus stress lags by part of a step.
      hasFirstOrderSteps: this.#kind.weakOrder(options) <= 1 || options.stress === 'giesekus',
      substeps:
        plan.firstStep === undefined
          ? Math.max(1, (0.1 * this.#kind.longestTime) / this.#kind.usualStep.dt)
          : 1.01 / this.#stepShare,
    };
  }

  stepAt(level: number, flowStep: number | undefined): number {
    const step = flowStep === undefined ? this.#usualStep / 2 ** level : this.#stepShare * flowStep;
    return this.given.dt ?? Number(Math.min(LONGEST_STEP, step).toPrecision(3));
  }
}

/** The batch takes the four bits above a seed of ordinary size, so no two runs share a key. */
export function batchSeeds(seed: number): number[] {
  return Array.from({ length: BATCHES }, (_, batch) => Number(BigInt(seed) ^ (BigInt(batch) << 49n)));
}

export function fieldLadder(spec: Spec, plan: FieldPlan<'brownian'>): FieldLadder<Spec> {
  if (spec.paths !== undefined && spec.paths % BATCHES !== 0) {
    throw unexpected('method.paths', `a multiple of ${BATCHES} in a resolved flow`, spec.paths);
  }
  const sampling = new FieldSampling(spec, plan);
  return {
    ...sampling.traits,
    hasLevels: plan.firstStep === undefined && spec.dt === undefined,
    followsSteps: sampling.followsSteps,
    hasPaths: spec.paths === undefined,
    at: (level, pathLevel, flowStep) => ({
      ...sampling.options,
      paths: spec.paths ?? Math.min(LIMITS.paths, sampling.firstPaths * 2 ** pathLevel),
      dt: sampling.stepAt(level, flowStep),
    }),
    batchesOf: (method) =>
      batchSeeds(method.seed).map((seed) => ({
        ...method,
        paths: (method.paths ?? BATCHES) / BATCHES,
        seed,
      })),
  };
}
