// Öttinger's model in harmonics × polynomials along the chain (Lozinski et al., 2003).
import { unexpected } from '../../case/validate.js';
import { stretchRate } from '../../gradient.js';
import { LIMITS } from '../../limits.js';
import type { Stage } from '../../models/model.js';
import type { Segments } from '../../models/ottinger.js';
import type { Settings } from '../../native/addon.js';
import { checkMemory } from '../../native/kernel.js';
import { clamp, largestMagnitude, sum, twoDigits } from '../../numeric.js';
import { attempt, fixedSolution } from '../attempt.js';
import { climb, type Rung } from '../climb.js';
import type { Problem, Solution } from '../method.js';
import { extrapolationCap } from '../refinement.js';
import { likelyRodDegree } from '../rod-resolution.js';
import { harmonicSize } from './rods.js';
import { FINEST_STEP_TOLERANCE, degreeWarnings, evenDegree, type Spec } from './schema.js';

type SegmentProblem = Problem<'spectral', Segments>;

/** The most that one run may cost, in nominal seconds. */
const RUN_SECONDS = 60;
const GROWTH = { least: 1.25, most: 1.6, steps: 8 };
const REMEDY = 'Shorten the time or lower the rate';

/** Where nothing is known of the flow, the modes keep pace with the degree. */
export function modesFor({ modes }: Spec, degree: number): number {
  return modes ?? Math.min(LIMITS.contourModes, 1 + Math.ceil(degree / 3));
}

export function segmentSettings(
  segments: Segments,
  gradients: Float64Array,
  degree: number,
  modes: number,
): Settings {
  return { ...segments.settings, gradients, degree, modes };
}

/** Roughly the resolution that gives so many digits. It sets where a search starts, and no result relies on it. */
export function likelyBasis(
  segments: Segments,
  stages: readonly Stage[],
  digits: number,
): { degree: number; modes: number } {
  const { tauRatio, lambdaMax, delta1, delta2 } = segments.spec;
  const rate = Math.max(...stages.map(({ kappa }) => largestMagnitude(kappa)));
  const retraction = Math.max(0.08 * rate, ...stages.map(({ kappa }) => stretchRate(kappa)));
  const strain = Math.max(...stages.map(({ duration }) => retraction * duration || 0));
  const stretch = retraction > tauRatio ? Math.min(lambdaMax, Math.exp(strain)) : 1;
  const diffusivity = ((delta1 ?? 1 / stretch) + (delta2 ?? 1 / stretch) * retraction) / 6;
  // No segment lives for long, and flow and retraction each leave a thin layer at the chain's ends.
  const lived = stages.map((stage) => ({ ...stage, duration: Math.min(stage.duration, 5) }));
  const omega = Math.max(
    1 / sum(stages.map(({ duration }) => duration)),
    ...stages.map((stage) => stage.omega),
  );
  const sharpness = Math.max(Math.PI * Math.sqrt(1 + rate + omega), 5 * retraction);
  return {
    degree: 0.85 * likelyRodDegree(segments.asRods(Math.max(diffusivity, 0.02)), lived, digits),
    modes: 1 + 0.17 * digits * Math.sqrt(sharpness),
  };
}

function rungAt(
  spec: Spec,
  { support, experiment }: SegmentProblem,
  degree: number,
  modes: number,
  stepTolerance: number,
): Rung<Spec> & { bytes: number; seconds: number } {
  const gradients = Float64Array.from(experiment.stages.flatMap(({ kappa }) => kappa));
  const settings = { ...segmentSettings(support, gradients, degree, modes), stepTolerance };
  const { unknowns, entries, operations } = harmonicSize(settings);
  const isDirect = experiment.goal === 'steady';
  const secondsPerStep = 15 * modes * (unknowns * (2e-9 + 1e-10 * modes) + 1e-7);
  return {
    method: { ...spec, degree, modes, ...(!isDirect && { stepTolerance }) },
    setup: {
      settings,
      stepLimit: spec.degree === undefined ? RUN_SECONDS / secondsPerStep : LIMITS.flowSteps,
    },
    label: `spectral, degree ${degree} and ${modes} modes`,
    ...(!isDirect && { stepErrorCap: extrapolationCap(stepTolerance) }),
    bytes: 8 * (12 * unknowns * modes + (isDirect ? 5 * entries : 0)),
    seconds: isDirect ? (30 * modes * operations) / 3e10 : 0,
  };
}

async function solveAtDegree(
  spec: Spec,
  problem: SegmentProblem,
  degree: number,
  likely: { degree: number; modes: number },
): Promise<Solution<Spec>> {
  const { experiment, tolerance, meter } = problem;
  if (spec.stepTolerance !== undefined && experiment.goal === 'steady')
    throw unexpected('method.stepTolerance', 'none, since a steady solve takes no steps', spec.stepTolerance);
  const modes =
    spec.modes ?? Math.min(LIMITS.contourModes, Math.max(modesFor(spec, degree), Math.ceil(likely.modes)));
  const rung = rungAt(
    spec,
    problem,
    degree,
    modes,
    spec.stepTolerance ?? Math.max(tolerance / 100, FINEST_STEP_TOLERANCE),
  );
  checkMemory('method.degree', rung.bytes);
  meter.beginPass(rung.label, 1);
  const solution = fixedSolution(
    rung.method,
    await attempt(problem, rung.setup),
    'Raise method.degree, or leave it out',
  );
  solution.warnings.push(...degreeWarnings(spec, evenDegree(likely.degree), tolerance));
  return solution;
}

export function solveSegments(spec: Spec, problem: SegmentProblem): Promise<Solution<Spec>> {
  const { support, experiment, tolerance } = problem;
  const likely = likelyBasis(support, experiment.stages, clamp(-Math.log10(tolerance), 2, 13));
  if (spec.degree !== undefined) return solveAtDegree(spec, problem, evenDegree(spec.degree), likely);

  // A cycle cannot be seen to settle unless the steps' errors are well below its drift.
  let last: { degree: number; modes: number; stepTolerance: number } | undefined;
  const next = (excess = 1): Rung<Spec> | string => {
    const growth = clamp(1 + Math.log10(excess) / 8, GROWTH.least, GROWTH.most);
    const degree = evenDegree(
      last ? Math.max(last.degree + 4, growth * last.degree + 1) : Math.max(6, likely.degree),
    );
    const modes = Math.ceil(last ? Math.max(last.modes + 2, growth * last.modes) : likely.modes);
    const wanted = last
      ? last.stepTolerance / GROWTH.steps
      : Math.min(tolerance / (experiment.goal === 'periodic' ? 100 : 8), 1e-4);
    last = { degree, modes, stepTolerance: Math.max(twoDigits(wanted), FINEST_STEP_TOLERANCE) };
    const isAllowed = degree <= LIMITS.degree && modes <= LIMITS.contourModes;
    const rung = isAllowed && rungAt(spec, problem, degree, modes, last.stepTolerance);
    if (rung && rung.seconds <= RUN_SECONDS && rung.bytes <= LIMITS.memoryBytes / 4) return rung;
    return `degree ${degree} with ${modes} modes would cost too much`;
  };
  const retracts = support.spec.tauRatio > 0;
  const remedy = retracts
    ? REMEDY
    : `With tauRatio 0 the stress is infinite once the stretch reaches lambdaMax. ${REMEDY}`;
  return climb({ given: spec, next, outgrowsDivergence: retracts, remedy }, problem);
}
