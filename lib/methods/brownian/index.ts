// Brownian dynamics: averages over sample paths of the molecule's stochastic equation.
import { unexpected } from '../../case/validate.js';
import { LIMITS } from '../../limits.js';
import { Breakdown, checkMemory } from '../../native/kernel.js';
import { roughly, sum } from '../../numeric.js';
import { noSolution } from '../attempt.js';
import { KernelEngine, refuseUnusedTolerance } from '../kernel-engine.js';
import { defineMethod, type Problem, type Solution } from '../method.js';
import { fieldLadder } from './field-ladder.js';
import { ensembleBytes, ensembleSettings, sample, sampledSolution } from './sampler.js';
import { schema, type Resolution, type Spec } from './schema.js';
import { searchResolution } from './search.js';

/** A field's defaults. */
const FIELD = { paths: 4096, dt: 0.02, stepStrain: 0.05 };

const REMEDY = 'Change method.dt, shorten the time or lower the rate';

function checkWork({ paths = 1, dt }: Spec, { experiment }: Problem<'brownian'>): void {
  if (dt === undefined) return;
  const time = sum(experiment.stages.map(({ duration }) => (Number.isFinite(duration) ? duration : 10)));
  if ((paths * time) / dt <= LIMITS.pathSteps) return;
  const expectation = `paths × steps of at most ${roughly(LIMITS.pathSteps)}`;
  throw unexpected('method.paths and method.dt', expectation, Number(roughly((paths * time) / dt)));
}

async function solveFixed(
  spec: Spec,
  resolution: Resolution,
  problem: Problem<'brownian'>,
): Promise<Solution<Spec>> {
  const method = { ...spec, ...resolution };
  problem.meter.beginPass(`brownian, ${resolution.paths} paths, dt ${resolution.dt}`, 1);
  const outcome = await sample(problem, spec, resolution, LIMITS.pathSteps / resolution.paths);
  if (outcome instanceof Breakdown) return noSolution(method, `${outcome.message}. ${REMEDY}`);
  const solution = sampledSolution(method, outcome);
  solution.warnings.push(
    'With paths and dt fixed, `error` covers sampling but not the bias of the time step.',
  );
  return solution;
}

export const brownian = defineMethod({
  type: 'brownian',
  schema,
  summary: 'Brownian dynamics, by the predictor-corrector or by Euler-Maruyama',
  defaultTolerance: 1e-2,
  finestTolerance: 1e-3,
  isSampled: true,
  fieldLadder,

  solve(spec, problem) {
    const { paths, dt, controlVariate = false } = spec;
    checkWork(spec, problem);
    checkMemory(
      'method.paths',
      ensembleBytes(problem.support, 1, { paths: paths ?? 0, dt: 0, controlVariate }),
    );
    if (paths !== undefined && dt !== undefined)
      return solveFixed(spec, { paths, dt, controlVariate }, problem);
    if (spec.evenSteps === false)
      throw unexpected('method.evenSteps', 'true, to measure the bias of the step', false);
    return searchResolution(spec, problem);
  },

  createEngine(spec, request) {
    refuseUnusedTolerance(request, 'method.paths and method.dt fix the resolution of a Brownian field');
    const { paths = FIELD.paths, dt = FIELD.dt, controlVariate = true } = spec;
    const stepStrain = spec.stepStrain ?? (spec.dt === undefined ? FIELD.stepStrain : undefined);
    const resolution = { paths, dt, controlVariate, ...(stepStrain !== undefined && { stepStrain }) };
    checkMemory('points and method.paths', ensembleBytes(request.support, request.points, resolution));
    const settings = ensembleSettings(request.support, spec, resolution);
    return new KernelEngine({ ...spec, ...resolution }, REMEDY, settings, request);
  },
});
