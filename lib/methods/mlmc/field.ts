// A multilevel sum as a material field. All levels stay alive and feel the same gradients, so the paths of each
// are fixed beforehand, in the proportions that a homogeneous pilot finds.
import { unexpected } from '../../case/validate.js';
import { LIMITS } from '../../limits.js';
import { Breakdown, checkMemory } from '../../native/kernel.js';
import { at, sum } from '../../numeric.js';
import { BATCHES, FieldSampling, batchSeeds } from '../brownian/field-ladder.js';
import { REMEDY, fieldStep } from '../brownian/index.js';
import { withDefaults } from '../brownian/options.js';
import { ensembleBytes, kindOf } from '../brownian/kinds.js';
import { samplerSettings } from '../brownian/settings.js';
import { KernelEngine, refuseUnusedTolerance } from '../kernel-engine.js';
import type { Engine, FieldLadder, FieldPlan, FieldRequest } from '../method.js';
import { ERROR_PER_EPSILON, aimOf } from './aim.js';
import type { Analysis } from './analysis.js';
import { Driver } from './driver.js';
import { hierarchyOf, type Planned } from './hierarchy.js';
import type { Spec } from './schema.js';
import { LevelSource } from './source.js';
import { assumptionWarnings, levelTable } from './table.js';

const USUAL_LEVEL_PATHS = [4096, 256, 64];
/** One bundle for each batch. */
const LEAST_PATHS = 32 * BATCHES;
const PILOT = { paths: 1024, levels: 3 };

function refuseHomogeneousOptions({ scheme, steadyState, contractionRate }: Spec): void {
  if (scheme === 'adaptive-euler')
    throw unexpected(
      'method.scheme',
      "one with equal steps, since a field's points share their noise",
      scheme,
    );
  if (steadyState ?? contractionRate) {
    const key = steadyState ? 'steadyState' : 'contractionRate';
    throw unexpected(
      `method.${key}`,
      'none, since it is for homogeneous flows',
      steadyState ?? contractionRate,
    );
  }
}

export function createEngine(spec: Spec, request: FieldRequest<'mlmc'>): Engine<Spec> {
  refuseUnusedTolerance(request, 'method.levelPaths and method.dt fix the resolution of a multilevel field');
  refuseHomogeneousOptions(spec);
  if (spec.epsilon !== undefined) {
    const remedy = 'Give method.levelPaths';
    throw unexpected(
      'method.epsilon',
      'none, since a field does not know the flow to come',
      spec.epsilon,
      remedy,
    );
  }
  const { support, points } = request;
  const { levelPaths = USUAL_LEVEL_PATHS, controlVariate = true, refinement } = spec;
  const method = {
    ...withDefaults(spec, support, false),
    ...fieldStep(spec, support),
    levelPaths,
    controlVariate,
  };
  const bytes = levelPaths.map(
    (paths, level) => (level > 0 ? 2 : 1) * ensembleBytes(kindOf(support), method, points, paths),
  );
  checkMemory('points and method.levelPaths', sum(bytes));
  const settings = {
    ...samplerSettings(method, support),
    kernel: 'multilevel-sum',
    gaussian: true,
    stride: refinement,
    dt: method.dt,
    stepStrain: method.stepStrain ?? Infinity,
    levelPaths: Float64Array.from(levelPaths),
  };
  return new KernelEngine(method, REMEDY, settings, request);
}

/** The levels in the plan's homogeneous flow, or nothing if they break down there. */
async function pilot(
  method: Planned,
  { support, rig }: FieldPlan<'mlmc'>,
  levels: number,
): Promise<Analysis | undefined> {
  const source = new LevelSource(rig, hierarchyOf(method, support, rig.experiment));
  try {
    return (
      await new Driver(source, aimOf(1, Infinity)).runFixed(new Array<number>(levels).fill(PILOT.paths))
    ).analysis;
  } catch (error) {
    if (error instanceof Breakdown) return undefined;
    throw error;
  }
}

/** Each level's paths as a share of level 0's. Past the pilot's levels they fall as the step does. */
function sharesOf(analysis: Analysis | undefined, refinement: number): (level: number) => number {
  const samples = analysis?.samplesFor(1e-6) ?? [1];
  const first = at(samples, 0);
  const shareOf = (level: number): number => {
    const own = samples[level];
    return own !== undefined && first > 0
      ? Math.min(1, own / first)
      : level === 0
        ? 1
        : shareOf(level - 1) / refinement;
  };
  return shareOf;
}

export async function fieldLadder(spec: Spec, plan: FieldPlan<'mlmc'>): Promise<FieldLadder<Spec>> {
  refuseHomogeneousOptions(spec);
  const odd = spec.levelPaths?.findIndex((paths) => paths % BATCHES !== 0) ?? -1;
  if (odd >= 0)
    throw unexpected(
      `method.levelPaths[${odd}]`,
      `a multiple of ${BATCHES} in a resolved flow`,
      spec.levelPaths?.[odd],
    );

  const sampling = new FieldSampling(spec, plan);
  const planned = (flowStep: number | undefined): Planned => ({
    ...sampling.options,
    dt: sampling.stepAt(0, flowStep),
  });
  const first = spec.levelPaths ? undefined : await pilot(planned(plan.firstStep), plan, PILOT.levels);
  const shareOf = sharesOf(first, spec.refinement);
  const pathsOf = (level: number, pathLevel: number): number => {
    const wanted = Math.min(LIMITS.paths, sampling.firstPaths * 2 ** pathLevel) * shareOf(level);
    return LEAST_PATHS * Math.max(1, Math.round(wanted / LEAST_PATHS));
  };
  return {
    ...sampling.traits,
    // One more level refines the material, and is measured with the same noise on all the others.
    hasLevels: !spec.levelPaths,
    followsSteps: false,
    hasPaths: !spec.levelPaths,
    ...(spec.epsilon !== undefined && { tensorError: ERROR_PER_EPSILON * spec.epsilon }),
    at: (level, pathLevel, flowStep) => ({
      ...planned(flowStep),
      levelPaths:
        spec.levelPaths ??
        Array.from({ length: Math.min(level + 1, LIMITS.levels) }, (_, i) => pathsOf(i, pathLevel)),
    }),
    batchesOf: (method) =>
      batchSeeds(method.seed).map((seed) => ({
        ...method,
        seed,
        epsilon: undefined,
        levelPaths: method.levelPaths?.map((paths) => paths / BATCHES),
      })),

    async describe(method) {
      const { levelPaths = [], dt = NaN } = method;
      const analysis = await pilot({ ...method, dt }, plan, Math.max(levelPaths.length, PILOT.levels));
      if (!analysis) return { warnings: [] };
      const table = levelTable(analysis, levelPaths);
      return { multilevel: { ...table, longestStep: dt }, warnings: assumptionWarnings(analysis, table) };
    },
  };
}
