// The Fokker-Planck equation by a Galerkin method in Jacobi polynomials and spherical harmonics.
import { unexpected } from '../../case/validate.js';
import { checkMemory } from '../../native/kernel.js';
import { at, roughly } from '../../numeric.js';
import { fixedSolution } from '../attempt.js';
import { defineMethod, type Solution } from '../method.js';
import { directSolution } from '../refinement.js';
import { createEngine, fieldLadder } from './engine.js';
import { DegreeLadder } from './ladder.js';
import { SpectralRunner } from './runner.js';
import {
  FINEST_STEP_TOLERANCE,
  refuseOptionsOfDegree,
  SAFE_EXPONENT,
  evenDegree,
  schema,
  type Spec,
} from './schema.js';

const FIXED_STEP_LIMIT = 1e8;

async function solveAtDegree(runner: SpectralRunner, spec: Spec, degree: number): Promise<Solution<Spec>> {
  const { experiment, support, tolerance, meter } = runner.problem;
  const { maxOrder, weightExponent = SAFE_EXPONENT } = spec;
  const basis = { degree, maxOrder, weightExponent };
  if (spec.maxOrder !== undefined && runner.orderSpacing() === 0) {
    throw unexpected(
      'method.maxOrder',
      'none, since this flow has no one direction of alignment',
      spec.maxOrder,
    );
  }
  if (spec.stepTolerance !== undefined && experiment.goal === 'steady') {
    throw unexpected('method.stepTolerance', 'none, since a steady solve takes no steps', spec.stepTolerance);
  }
  checkMemory('method.degree', runner.cost(basis).bytes);

  const stepTolerance = spec.stepTolerance ?? Math.max(tolerance / 100, FINEST_STEP_TOLERANCE);
  const method = { ...spec, degree, weightExponent, ...(experiment.goal !== 'steady' && { stepTolerance }) };
  meter.beginPass(`spectral, degree ${degree}`, 1);
  const outcome = await runner.run(basis, stepTolerance, FIXED_STEP_LIMIT);
  const solution = fixedSolution(method, outcome, 'Raise method.degree, or leave it out');
  const likely = evenDegree(support.likelyDegree(experiment.stages, weightExponent, -Math.log10(tolerance)));
  if (degree !== spec.degree)
    solution.warnings.push(`The basis has even degrees only, so this ran at ${degree}.`);
  if (degree < 0.9 * likely) {
    solution.warnings.push(
      `Degree ${degree} is probably too low: tolerance ${roughly(tolerance)} needs about ${likely} in such a flow. ` +
        'Leave out method.degree to have the error measured.',
    );
  }
  return solution;
}

async function solveExactly(runner: SpectralRunner, spec: Spec): Promise<Solution<Spec>> {
  runner.problem.meter.beginPass('spectral, exact density', 1);
  return { ...directSolution(spec, await runner.runExact(), runner.problem.tolerance), unknowns: 0 };
}

export const spectral = defineMethod({
  type: 'spectral',
  schema,
  summary: 'The Fokker-Planck equation in Jacobi polynomials and spherical harmonics',
  defaultTolerance: 1e-6,
  finestTolerance: 0,
  isSampled: false,
  createEngine,
  fieldLadder,

  solve(spec, problem) {
    const runner = new SpectralRunner(problem);
    if (spec.degree !== undefined) return solveAtDegree(runner, spec, evenDegree(spec.degree));
    refuseOptionsOfDegree(spec);
    const { goal, stages } = problem.experiment;
    const wantsBasis = goal !== 'steady' || spec.weightExponent !== undefined;
    if (!wantsBasis && problem.support.exactSteadyState(at(stages, 0).kappa))
      return solveExactly(runner, spec);
    return new DegreeLadder(runner, spec).climb();
  },
});
