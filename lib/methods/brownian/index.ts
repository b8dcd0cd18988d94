// Brownian dynamics: averages over sample paths of the molecule's stochastic equation.
import { unexpected } from '../../case/validate.js';
import { LIMITS } from '../../limits.js';
import type { ChainSupport } from '../../models/model.js';
import { Breakdown, checkMemory } from '../../native/kernel.js';
import { roughly, twoDigits } from '../../numeric.js';
import { noSolution } from '../attempt.js';
import { KernelEngine, refuseUnusedTolerance } from '../kernel-engine.js';
import { defineMethod, type FieldRequest, type Problem, type Solution } from '../method.js';
import { fieldLadder } from './field-ladder.js';
import { ensembleBytes, kindOf } from './kinds.js';
import { ensembleSettings, remedyFor, sample, sampledSolution } from './sampler.js';
import { schema, type Resolved, type Spec } from './schema.js';
import { likelyTime, searchResolution } from './search.js';

/** A field has no measure of its error, so it takes steps well below the usual ones. */
const FIELD = { paths: 4096, stepsPerUsual: 5 };

export const REMEDY = 'Change method.dt, shorten the time or lower the rate';

/** The step of a field, unless the case gives one. */
export function fieldStep(
  { dt, stepStrain }: Pick<Spec, 'dt' | 'stepStrain'>,
  { usualStep }: Pick<ChainSupport, 'usualStep'>,
): { dt: number; stepStrain?: number } {
  if (dt !== undefined) return { dt, ...(stepStrain !== undefined && { stepStrain }) };
  const finer = (usual: number): number => twoDigits(usual / FIELD.stepsPerUsual);
  return { dt: finer(usualStep.dt), stepStrain: stepStrain ?? finer(usualStep.stepStrain) };
}

/** The method of a field, with its resolution and its defaults filled in. */
export function fieldMethod(spec: Spec, request: FieldRequest<'brownian'>): Resolved {
  refuseUnusedTolerance(request, 'method.paths and method.dt fix the resolution of a Brownian field');
  const kind = kindOf(request.support);
  const { paths = FIELD.paths, controlVariate = kind.hasTwin } = spec;
  const method = { ...kind.withDefaults(spec, false), paths, ...fieldStep(spec, kind), controlVariate };
  checkMemory('points and method.paths', ensembleBytes(kind, method, request.points, paths));
  return method;
}

function checkWork({ paths = 1, dt }: Spec, { experiment, support }: Problem<'brownian'>): void {
  const work = dt === undefined ? 0 : (paths * likelyTime(experiment, kindOf(support))) / dt;
  if (work <= LIMITS.pathSteps) return;
  const expectation = `paths × steps of at most ${roughly(LIMITS.pathSteps)}`;
  throw unexpected('method.paths and method.dt', expectation, Number(roughly(work)));
}

async function solveFixed(method: Resolved, problem: Problem<'brownian'>): Promise<Solution<Spec>> {
  problem.meter.beginPass(`brownian, ${method.paths} paths, dt ${method.dt}`, 1);
  const outcome = await sample(problem, method, LIMITS.pathSteps / method.paths);
  if (outcome instanceof Breakdown)
    return noSolution(method, `${outcome.message}. ${remedyFor(outcome, REMEDY)}`);
  const kind = kindOf(problem.support);
  const solution = sampledSolution(method, kind, outcome);
  solution.warnings.push(
    'With paths and dt fixed, `error` covers sampling but not the bias of the time step.',
  );
  return solution;
}

export const brownian = defineMethod({
  type: 'brownian',
  schema,
  summary: 'Brownian dynamics, with implicit or explicit steps',
  defaultTolerance: 1e-2,
  finestTolerance: 1e-3,
  isSampled: true,
  check(spec, support) {
    kindOf(support).check(spec);
  },
  fieldLadder,

  solve(spec, problem) {
    const kind = kindOf(problem.support);
    const { paths, dt, controlVariate = false } = spec;
    checkWork(spec, problem);
    checkMemory('method.paths', ensembleBytes(kind, spec, 1, paths ?? 0));
    if (paths !== undefined && dt !== undefined) {
      const options = kind.withDefaults(spec, problem.experiment.goal === 'steady');
      return solveFixed({ ...options, paths, dt, controlVariate }, problem);
    }
    if (spec.evenSteps === false)
      throw unexpected('method.evenSteps', 'true, to measure the bias of the step', false);
    return searchResolution(spec, problem);
  },

  createEngine(spec, request) {
    const method = fieldMethod(spec, request);
    return new KernelEngine(method, REMEDY, ensembleSettings(kindOf(request.support), method), request);
  },
});
