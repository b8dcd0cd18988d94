// The density of linear springs in Hermite functions. Degree 2 has the exact stress, so the rest serve the density.
import type { z } from 'zod';

import { integerIn, numberIn, planar, stepTolerance, variant } from '../case/fields.js';
import { unexpected } from '../case/validate.js';
import { LIMITS } from '../limits.js';
import type { DumbbellSupport } from '../models/model.js';
import { observableOf } from '../models/reading.js';
import type { Settings } from '../native/addon.js';
import { checkMemory } from '../native/kernel.js';
import { at, roughly, twoDigits } from '../numeric.js';
import { principalsOf } from '../principal.js';
import { attempt, fixedSolution } from './attempt.js';
import { LEAST_STEP_TOLERANCE, climb, type Rung } from './climb.js';
import {
  CLOSED,
  fieldStepTolerance,
  refuseSteadySteps,
  solveByStepTolerance,
  stepToleranceLadder,
} from './closed-steps.js';
import { distanceFromGaussian } from './distribution.js';
import { KernelEngine, deterministicLadder, refuseUnusedTolerance } from './kernel-engine.js';
import type { Measurement } from './measurement.js';
import { defineMethod, type Problem, type Solution } from './method.js';
import { extrapolationCap } from './refinement.js';
import { evenDegree } from './spectral/schema.js';

const schema = variant('hermite', {
  degree: integerIn(2, LIMITS.degree)
    .optional()
    .describe('Total degree, rounded down to even. Giving it fixes the resolution'),
  alpha: numberIn(1e-4, 10).optional().describe('The functions have the weight exp(-alpha² Q²)'),
  stepTolerance: stepTolerance.optional(),
  dt: numberIn(1e-12, LIMITS.time)
    .optional()
    .describe('With `degree`: takes backward Euler steps of at most this'),
  planar: planar.optional(),
});
type Spec = z.output<typeof schema>;

/** Nominal seconds: the most that one run may cost, and an unknown's share of a step. */
const COST = { run: 30, unknown: 4e-7 };
/** A strong shear amplifies the rounding of the high coefficients, more so the higher they go. */
const SAFE_DEGREE = 40;
const USE_CLOSURE = 'Method closure gives the exact Gaussian of model hookean';
const MOST_UNKNOWNS = 100_000;
/** The terms of an equation, and the work arrays of its steps. */
const BYTES_PER_UNKNOWN = 2000;

function unknownsAt(degree: number, dim: number): number {
  const shells = evenDegree(degree) / 2 + 1;
  return at([shells, shells ** 2, (shells * (shells + 1) * (4 * shells - 1)) / 6], dim - 1) - 1;
}

/** By default the density at rest is the first function alone. */
function settingsOf(
  { degree = 2, alpha = Math.SQRT1_2, dt = 0 }: Spec,
  support: DumbbellSupport,
  stepTolerance: number,
): Settings {
  return { ...support.settings, degree: evenDegree(degree), alpha, dt, stepTolerance };
}

function rungAt(
  spec: Spec,
  { support, experiment }: Problem<'hermite'>,
  stepTolerance: number,
  stepLimit = CLOSED.stepLimit,
): Rung<Spec> {
  return {
    method: experiment.goal === 'steady' || spec.dt !== undefined ? spec : { ...spec, stepTolerance },
    setup: { settings: settingsOf(spec, support, stepTolerance), stepLimit, density: { reach: Infinity } },
    label: `hermite, degree ${evenDegree(spec.degree ?? 2)}`,
    stepErrorCap: extrapolationCap(stepTolerance),
  };
}

function solveMoments(spec: Spec, problem: Problem<'hermite'>): Promise<Solution<Spec>> {
  return solveByStepTolerance(
    spec,
    problem,
    (tolerance) => rungAt(spec, problem, tolerance),
    problem.experiment.goal === 'steady',
  );
}

/**
 * Two more degrees shrink the coefficients by the largest |2 alpha² c - 1| over the eigenvalues c of the
 * conformation. The default alpha makes that least at the end, but lets it pass 1 at no earlier time.
 */
function weightFor(
  given: number | undefined,
  { history, trace }: Measurement,
  dim: number,
): { alpha: number; shrinkage: number } {
  const eigenvalues = Array.from({ length: trace.length }, (_, time) =>
    principalsOf(history.subarray(time * trace.observables + observableOf(1)), dim).map(({ value }) => value),
  );
  const last = at(eigenvalues, trace.length - 1);
  const [most, least] = [at(last, 0), at(last, dim - 1)];
  const peak = eigenvalues.reduce((largest, values) => Math.max(largest, at(values, 0)), 1);
  const alpha = given ?? Math.max(1e-4, Number((Math.max(most + least, 1.01 * peak) ** -0.5).toPrecision(4)));
  if (given !== undefined && given * given * most >= 1)
    throw unexpected(
      'method.alpha',
      `less than ${roughly(most ** -0.5)}, or the series of this density diverges`,
      given,
    );
  return {
    alpha,
    shrinkage: Math.max(...[most, least].map((value) => Math.abs(2 * alpha * alpha * value - 1))),
  };
}

async function refineDegree(
  spec: Spec,
  problem: Problem<'hermite'>,
  shrinkage: number,
): Promise<Solution<Spec>> {
  const { tolerance, support } = problem;
  // The degree that gains a factor e.
  const perFold = -2 / Math.log(Math.min(shrinkage, 1 - 1e-9));
  const growth = Math.max(4, Math.min(1.5 * perFold, SAFE_DEGREE / 2));
  let degree = Math.min(-perFold * Math.log(Math.min(3 * Math.sqrt(tolerance), 0.1)), SAFE_DEGREE - growth);
  let distance = Infinity;
  let steps = Math.min(tolerance, 3e-4) / 3;
  const next = (_: unknown, latest?: Measurement): Rung<Spec> | string => {
    const earlier = distance;
    distance = latest ? distanceFromGaussian(latest, support.dim) : Infinity;
    if (distance > earlier && distance > Math.sqrt(tolerance))
      return `rounding spoils this density at degree ${degree}. ${USE_CLOSURE}`;
    degree = evenDegree(degree + growth);
    steps = Math.max(twoDigits(steps / 10), LEAST_STEP_TOLERANCE);
    const unknowns = unknownsAt(degree, support.dim);
    if (degree > LIMITS.degree || unknowns > MOST_UNKNOWNS)
      return `a density this stretched needs a degree of ${degree}, which costs too much. ${USE_CLOSURE}`;
    return rungAt({ ...spec, degree }, problem, steps, COST.run / (COST.unknown * unknowns));
  };
  const solution = await climb(
    { given: spec, next, outgrowsDivergence: false, remedy: CLOSED.remedy },
    problem,
  );
  const exactly = solution.measurement ? distanceFromGaussian(solution.measurement, support.dim) : 0;
  return { ...solution, densityError: Math.max(solution.densityError ?? 0, 1.5 * exactly) };
}

async function solveAtDegree(spec: Spec, problem: Problem<'hermite'>): Promise<Solution<Spec>> {
  if (problem.experiment.goal === 'steady') refuseSteadySteps(spec);
  if (problem.experiment.goal === 'steady' && spec.dt !== undefined)
    throw unexpected('method.dt', 'none, since a steady solve takes no steps', spec.dt);
  const steps = spec.stepTolerance ?? Math.max(problem.tolerance / 100, LEAST_STEP_TOLERANCE);
  const { method, setup, label } = rungAt(spec, problem, steps);
  problem.meter.beginPass(label, 1);
  const solution = fixedSolution(method, await attempt(problem, setup), CLOSED.remedy);
  const distance = solution.measurement ? distanceFromGaussian(solution.measurement, problem.support.dim) : 0;
  if (distance > 0.01)
    solution.warnings.push(
      `The density is off the exact Gaussian by ${roughly(distance)} of its peak. The degree is too low, or so high that rounding has grown.${spec.dt === undefined ? '' : ' Long steps add to it.'}`,
    );
  return solution;
}

async function solveDensity(spec: Spec, problem: Problem<'hermite'>): Promise<Solution<Spec>> {
  if (spec.degree === undefined && spec.stepTolerance !== undefined)
    throw unexpected(
      'method.stepTolerance',
      'none for a distribution without method.degree',
      spec.stepTolerance,
    );
  const experiment = { ...problem.experiment, density: undefined };
  const pilot = await solveMoments(
    { type: spec.type },
    { ...problem, experiment, tolerance: CLOSED.tolerance },
  );
  if (!pilot.measurement) return pilot;
  const { alpha, shrinkage } = weightFor(spec.alpha, pilot.measurement, problem.support.dim);
  return spec.degree === undefined
    ? refineDegree({ ...spec, alpha }, problem, shrinkage)
    : solveAtDegree({ ...spec, alpha }, problem);
}

function refuseUnusedAlpha({ alpha, degree }: Spec): void {
  if (alpha !== undefined && degree === undefined)
    throw unexpected('method.alpha', 'none without a distribution or method.degree', alpha);
}

export const hermite = defineMethod({
  type: 'hermite',
  schema,
  summary: 'The Fokker-Planck equation of linear springs in Hermite functions',
  defaultTolerance: CLOSED.tolerance,
  finestTolerance: 0,
  isSampled: false,
  carriesDensity: () => true,

  check({ degree, dt, stepTolerance }, { dim }) {
    if (dt !== undefined && degree === undefined)
      throw unexpected('method.dt', 'none without method.degree', dt);
    if (dt !== undefined && stepTolerance !== undefined)
      throw unexpected('method.stepTolerance', 'none, since method.dt is given', stepTolerance);
    checkMemory('method.degree', BYTES_PER_UNKNOWN * unknownsAt(degree ?? 2, dim));
  },

  solve(spec, problem) {
    if (problem.experiment.density) return solveDensity(spec, problem);
    refuseUnusedAlpha(spec);
    return spec.degree === undefined ? solveMoments(spec, problem) : solveAtDegree(spec, problem);
  },

  fieldLadder: (spec, { tolerance }) =>
    spec.dt === undefined
      ? stepToleranceLadder(spec, tolerance)
      : deterministicLadder(spec, false, () => spec),

  createEngine(given, request) {
    refuseUnusedAlpha(given);
    checkMemory('points and method.degree', 8 * request.points * unknownsAt(given.degree ?? 2, request.dim));
    refuseUnusedTolerance(request, given.dt !== undefined && 'method.dt fixes the resolution');
    const steps = fieldStepTolerance(given, request);
    const method = given.dt === undefined ? { ...given, stepTolerance: steps } : given;
    return new KernelEngine(method, CLOSED.remedy, settingsOf(method, request.support, steps), request);
  },
});
