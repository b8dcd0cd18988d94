// The levels of a case: their steps, and how each reads a steady state.
import { unexpected } from '../../case/validate.js';
import { InputError } from '../../errors.js';
import { gradientFrom, stretchRate } from '../../gradient.js';
import type { ChainSupport } from '../../models/model.js';
import { rouseTime } from '../../models/rouse.js';
import { at, roughly } from '../../numeric.js';
import { weakOrder } from '../brownian/options.js';
import { LONGEST_STEP } from '../brownian/schema.js';
import { usualStep } from '../brownian/search.js';
import { bytesPerPath, samplerSettings, stepCost } from '../brownian/settings.js';
import type { Experiment } from '../method.js';
import type { Spec } from './schema.js';
import type { Hierarchy } from './source.js';

/** A method with its defaults and the step of level 0 filled in. */
export type Planned = Spec & { dt: number };

/** In the slowest relaxation time: before a steady state is averaged, and for how long. */
export const AVERAGING = { delay: 10, span: 20 };

/** Level 0 need not be accurate, but it must be stable, and follow the finer paths. */
export function coarsestStep(
  spec: Spec,
  support: ChainSupport,
  experiment: Experiment,
): Pick<Planned, 'dt' | 'stepStrain'> {
  if (spec.dt !== undefined) return { dt: spec.dt };
  const usual = usualStep(experiment, support);
  const isImplicit = spec.scheme === 'predictor-corrector' || spec.scheme === 'backward-euler';
  const factor = isImplicit || support.link === 'rod' ? 2 : spec.scheme === 'adaptive-euler' ? 1 : 0.25;
  const dt = Math.min(LONGEST_STEP, factor * usual.dt);
  if (spec.scheme === 'adaptive-euler') return { dt };
  return { dt, stepStrain: spec.stepStrain ?? Math.min(1, factor) * usual.stepStrain };
}

/** Two paths with the same noise approach at this rate or faster, since no spring is softer than a Hookean one. */
function contractionRate(
  { contractionRate: given }: Spec,
  { link, links }: ChainSupport,
  { stages }: Experiment,
): number {
  const { kappa } = at(stages, 0);
  const strainRate = stretchRate(gradientFrom((i, j) => (at(kappa, 3 * i + j) + at(kappa, 3 * j + i)) / 2));
  const relaxation = 1 / (2 * rouseTime(links + 1));
  const bound = relaxation - strainRate;
  if (link === 'rod' || bound <= 1e-9) {
    const reason =
      link === 'rod'
        ? 'rods need not forget their start at any known rate'
        : `it needs a largest rate of strain below ${roughly(relaxation)}, got ${roughly(strainRate)}`;
    throw new InputError('method.steadyState', `growing-horizon cannot be used: ${reason}. Leave it out`);
  }
  if (given !== undefined && given > bound * (1 + 1e-9))
    throw unexpected('method.contractionRate', `at most ${Number(bound.toPrecision(6))} in this flow`, given);
  return given ?? bound;
}

/** Level l starts (l + 1) ln(R) / (2 rate) before it is read, and its coarse paths one such unit later (Ye, Algorithm 3). */
function growingHorizon(
  spec: Spec,
  support: ChainSupport,
  experiment: Experiment,
): NonNullable<Hierarchy['schedule']> {
  const unit = Math.log(spec.refinement) / (2 * contractionRate(spec, support, experiment));
  return (level, isPaired) => ({
    unit,
    delay: isPaired ? level : level + 1,
    span: 0,
    headStart: isPaired ? unit : 0,
  });
}

/** @param delay Before a steady state is averaged. */
export function hierarchyOf(
  method: Planned,
  support: ChainSupport,
  experiment: Experiment,
  delay = AVERAGING.delay,
): Hierarchy {
  const { dt, stepStrain = Infinity, refinement, steadyState, controlVariate } = method;
  const isGrowing = steadyState === 'growing-horizon';
  const schedule = isGrowing
    ? growingHorizon(method, support, experiment)
    : () => ({ ...AVERAGING, delay, headStart: 0 });
  return {
    settings: { ...samplerSettings(method, support), gaussian: true, dt, stepStrain },
    refinement,
    // What is left of the start halves with the step.
    order: Math.min(weakOrder(method, support), isGrowing ? 1 : Infinity),
    bytesPerPath: bytesPerPath(support) * (controlVariate ? 4 : 2),
    stepCost: stepCost(method, support),
    ...(experiment.goal === 'steady' && { schedule }),
  };
}
