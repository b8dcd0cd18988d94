// Rods and fibres in harmonics, or in closed form where they do not diffuse.
import { unexpected } from '../../case/validate.js';
import { distinctGradients } from '../../gradient.js';
import { LIMITS } from '../../limits.js';
import type { Rods } from '../../models/rods.js';
import { addon, type Settings } from '../../native/addon.js';
import { checkMemory } from '../../native/kernel.js';
import { at, clamp, twoDigits } from '../../numeric.js';
import { attempt, fixedSolution } from '../attempt.js';
import { climb, type Rung } from '../climb.js';
import { solveInClosedForm } from '../jeffery.js';
import type { Problem, Solution } from '../method.js';
import { extrapolationCap } from '../refinement.js';
import { WATCHING_STEP_TOLERANCE, type RheometerSetup } from '../rheometer.js';
import { likelyRodDegree } from '../rod-resolution.js';
import { FINEST_STEP_TOLERANCE, degreeWarnings, evenDegree, type Spec } from './schema.js';

type RodProblem = Problem<'spectral', Rods>;

/** The most that one run may cost, in nominal seconds and in bytes. */
const RUN = { seconds: 60, bytes: 2 * 2 ** 30 };
const FIXED_STEP_LIMIT = 1e8;
const LOWEST_DEGREE = 6;
/** The factors by which a rung raises the degree, and tightens the steps. */
const GROWTH = { least: 1.2, most: 1.5, steps: 8 };
const REMEDY = 'Shorten the time or lower the rate';

export function checkRodOptions(spec: Spec, rods: Rods): void {
  if (spec.degree !== undefined && !rods.diffuses && !rods.startsIsotropic)
    throw unexpected('method.degree', 'none, since these fibres have a closed form', spec.degree);
}

export function harmonicSettings(rods: Rods, gradients: Float64Array, degree: number): Settings {
  return { ...rods.settings, kernel: 'harmonic-rods', gradients, degree };
}

export function harmonicSize(settings: Settings): { unknowns: number; entries: number; operations: number } {
  const size = addon().evaluate({ ...settings, formula: 'harmonic-rods-size' });
  return { unknowns: at(size, 0), entries: at(size, 1), operations: at(size, 2) };
}

class HarmonicRungs {
  readonly #gradients: Float64Array;
  readonly #steadySolve: NonNullable<RheometerSetup['steadySolve']>;
  /** Whether the answer comes from a direct solve alone. */
  readonly isDirect: boolean;
  readonly likelyDegree: number;

  constructor(
    readonly spec: Spec,
    readonly problem: RodProblem,
  ) {
    const { support: rods, experiment, tolerance } = problem;
    this.#gradients = distinctGradients(experiment.stages);
    const diffuses = rods.diffusivityIn(at(experiment.stages, 0).kappa) > 0;
    this.#steadySolve = rods.hasMeanField ? 'nearby' : diffuses ? 'direct' : 'none';
    this.isDirect = experiment.watches === true && this.#steadySolve === 'direct';
    this.likelyDegree = likelyRodDegree(rods, experiment.stages, clamp(-Math.log10(tolerance), 2, 13));
  }

  /** A mean field keeps a dozen factorisations, and one with no symmetry to test the stability. */
  costOf(degree: number): { bytes: number; seconds: number; secondsPerStep: number } {
    const { unknowns, entries, operations } = harmonicSize(
      harmonicSettings(this.problem.support, this.#gradients, degree),
    );
    const { hasMeanField, law } = this.problem.support;
    const widened = hasMeanField && this.problem.experiment.watches && law.dim === 3 ? degree ** 3 : 0;
    return {
      bytes: 8 * (entries + 2 * widened) + 1200 * unknowns,
      seconds: (6 * operations + 4 * widened * degree) / 3e10,
      secondsPerStep: 15 * (2e-9 * unknowns + 1e-7),
    };
  }

  at(degree: number, stepTolerance: number, stepLimit: number): Rung<Spec> {
    const settings = { ...harmonicSettings(this.problem.support, this.#gradients, degree), stepTolerance };
    return {
      method: { ...this.spec, degree, ...(!this.isDirect && { stepTolerance }) },
      setup: { settings, stepLimit, steadySolve: this.#steadySolve },
      label: `spectral, degree ${degree}`,
      ...(!this.isDirect && { stepErrorCap: extrapolationCap(stepTolerance) }),
    };
  }

  /** The errors of a cycle's steps add up over the many cycles in which it forgets them. */
  stepToleranceFor(share: number): number {
    const { tolerance, experiment } = this.problem;
    const wanted = experiment.watches
      ? Math.min((share * tolerance) / 4, WATCHING_STEP_TOLERANCE)
      : share * tolerance;
    return twoDigits(clamp(wanted, FINEST_STEP_TOLERANCE, 1e-4));
  }
}

async function solveAtDegree(rungs: HarmonicRungs, degree: number): Promise<Solution<Spec>> {
  const { spec, problem } = rungs;
  if (spec.stepTolerance !== undefined && rungs.isDirect)
    throw unexpected('method.stepTolerance', 'none, since a steady solve takes no steps', spec.stepTolerance);
  checkMemory('method.degree', rungs.costOf(degree).bytes);
  const { method, setup, label } = rungs.at(
    degree,
    spec.stepTolerance ?? rungs.stepToleranceFor(0.01),
    FIXED_STEP_LIMIT,
  );
  problem.meter.beginPass(label, 1);
  const solution = fixedSolution(
    method,
    await attempt(problem, setup),
    'Raise method.degree, or leave it out',
  );
  solution.warnings.push(...degreeWarnings(spec, evenDegree(rungs.likelyDegree), problem.tolerance));
  return solution;
}

function refineDegree(rungs: HarmonicRungs): Promise<Solution<Spec>> {
  let degree: number | undefined;
  let stepTolerance = rungs.stepToleranceFor(1 / 8);
  const next = (excess = 1): Rung<Spec> | string => {
    const reached = degree;
    const growth = clamp(1 + Math.log10(excess) / 10, GROWTH.least, GROWTH.most);
    degree = evenDegree(
      reached
        ? Math.max(reached + 4, growth * reached + 1)
        : clamp(rungs.likelyDegree + 2, LOWEST_DEGREE, 1e6),
    );
    const cost = degree <= LIMITS.degree && rungs.costOf(degree);
    if (!cost || cost.bytes > RUN.bytes || cost.seconds > RUN.seconds)
      return reached
        ? `a degree above ${reached} costs too much`
        : `it would need a degree near ${degree}, which costs too much here`;
    if (reached) stepTolerance = Math.max(twoDigits(stepTolerance / GROWTH.steps), FINEST_STEP_TOLERANCE);
    return rungs.at(degree, stepTolerance, RUN.seconds / cost.secondsPerStep);
  };
  return climb({ given: rungs.spec, next, outgrowsDivergence: true, remedy: REMEDY }, rungs.problem);
}

export function solveRods(spec: Spec, problem: RodProblem): Promise<Solution<Spec>> {
  if (spec.degree !== undefined)
    return solveAtDegree(new HarmonicRungs(spec, problem), evenDegree(spec.degree));
  return problem.support.diffuses
    ? refineDegree(new HarmonicRungs(spec, problem))
    : solveInClosedForm(spec, problem);
}
