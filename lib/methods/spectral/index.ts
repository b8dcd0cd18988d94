// The Fokker-Planck equation by a Galerkin method in Jacobi polynomials and spherical harmonics.
import { unexpected } from '../../case/validate.js';
import { isPlanar } from '../../gradient.js';
import { LIMITS } from '../../limits.js';
import type { SpectralSupport, Support } from '../../models/model.js';
import { Segments } from '../../models/ottinger.js';
import { Rods } from '../../models/rods.js';
import { checkMemory } from '../../native/kernel.js';
import { at } from '../../numeric.js';
import { fixedSolution } from '../attempt.js';
import { defineMethod, type Solution } from '../method.js';
import { directSolution } from '../refinement.js';
import { createEngine, fieldLadder } from './engine.js';
import { DegreeLadder } from './ladder.js';
import { checkRodOptions, solveRods } from './rods.js';
import { SpectralRunner } from './runner.js';
import {
  FINEST_STEP_TOLERANCE,
  degreeWarnings,
  refuseOptionsOfDegree,
  SAFE_EXPONENT,
  evenDegree,
  schema,
  type Spec,
} from './schema.js';
import { solveSegments } from './segments.js';
import { checkVariant, remedyFor, withSteps } from './variants.js';

const FIXED_STEP_LIMIT = 1e8;

function isOfSprings(support: Support['spectral']): support is SpectralSupport {
  return !(support instanceof Rods || support instanceof Segments);
}

async function solveAtDegree(runner: SpectralRunner, spec: Spec, degree: number): Promise<Solution<Spec>> {
  const { experiment, support, tolerance, meter } = runner.problem;
  const { maxOrder, topOrder, weightExponent = SAFE_EXPONENT } = spec;
  const basis = { degree, maxOrder, topOrder, weightExponent };
  if (spec.maxOrder !== undefined && runner.orderSpacing() === 0) {
    throw unexpected(
      'method.maxOrder',
      'none, since this flow has no one direction of alignment',
      spec.maxOrder,
    );
  }
  if (topOrder !== undefined && !(topOrder < (maxOrder ?? 0)))
    throw unexpected('method.topOrder', 'a number below method.maxOrder', topOrder);
  if (
    topOrder !== undefined &&
    (experiment.goal !== 'steady' || (spec.basis ?? 'total-degree') !== 'total-degree')
  )
    throw unexpected('method.topOrder', 'none, except for a steady state in the default basis', topOrder);
  for (const key of ['stepTolerance', 'scheme'] as const) {
    if (spec[key] !== undefined && experiment.goal === 'steady')
      throw unexpected(`method.${key}`, 'none, since a steady solve takes no steps', spec[key]);
  }
  if (spec.scheme === 'rotation' && !experiment.stages.every(({ kappa }) => isPlanar(kappa)))
    throw unexpected('method.scheme', 'adaptive or bdf2, since this flow has a z part', spec.scheme);
  checkMemory('method.degree', runner.cost(basis).bytes);

  const stepTolerance = spec.stepTolerance ?? Math.max(tolerance / 100, FINEST_STEP_TOLERANCE);
  const method = {
    ...(experiment.goal === 'steady' ? spec : withSteps(spec, stepTolerance)),
    degree,
    weightExponent,
  };
  meter.beginPass(`spectral, degree ${degree}`, 1);
  const outcome = await runner.run(basis, stepTolerance, FIXED_STEP_LIMIT);
  const solution = fixedSolution(method, outcome, remedyFor(spec));
  const likely = evenDegree(support.likelyDegree(experiment.stages, weightExponent, -Math.log10(tolerance)));
  solution.warnings.push(...degreeWarnings(spec, likely, tolerance));
  return solution;
}

async function solveExactly(runner: SpectralRunner, spec: Spec): Promise<Solution<Spec>> {
  runner.problem.meter.beginPass('spectral, exact density', 1);
  return { ...directSolution(spec, await runner.runExact(), runner.problem.tolerance), unknowns: 0 };
}

export const spectral = defineMethod({
  type: 'spectral',
  schema,
  summary: 'The Fokker-Planck equation in spherical harmonics, and for springs and melts polynomials',
  defaultTolerance: 1e-6,
  finestTolerance: 0,
  isSampled: false,
  createEngine,
  fieldLadder,
  carriesDensity: isOfSprings,

  check(spec, support) {
    const foreign = [
      ...(isOfSprings(support)
        ? []
        : (['maxOrder', 'topOrder', 'weightExponent', 'basis', 'scheme', 'dt'] as const)),
      ...(support instanceof Segments ? [] : (['modes'] as const)),
    ].find((key) => spec[key] !== undefined);
    if (foreign) throw unexpected(`method.${foreign}`, 'none for this model', spec[foreign]);
    if (!isOfSprings(support) && (spec.degree ?? 0) > LIMITS.degree)
      throw unexpected('method.degree', `at most ${LIMITS.degree} for this model`, spec.degree);
    if (support instanceof Rods) checkRodOptions(spec, support);
    if (isOfSprings(support)) checkVariant(spec, Number(support.settings['dim']));
  },

  solve(spec, { support, ...problem }) {
    refuseOptionsOfDegree(spec);
    if (support instanceof Rods) return solveRods(spec, { ...problem, support });
    if (support instanceof Segments) return solveSegments(spec, { ...problem, support });
    const runner = new SpectralRunner({ ...problem, support }, spec);
    if (spec.degree !== undefined) return solveAtDegree(runner, spec, evenDegree(spec.degree));
    const { goal, stages, density } = problem.experiment;
    const wantsBasis = goal !== 'steady' || spec.weightExponent !== undefined || density !== undefined;
    if (!wantsBasis && support.exactSteadyState(at(stages, 0).kappa)) return solveExactly(runner, spec);
    return new DegreeLadder(runner, spec).climb();
  },
});
