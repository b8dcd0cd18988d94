// The options that all sampling methods share: how paths are stepped, and how the stress is estimated.
import type { z } from 'zod';

import { flag, integerIn, numberIn, oneOf, planar } from '../../case/fields.js';
import { unexpected } from '../../case/validate.js';
import type { ChainSupport } from '../../models/model.js';

export const SCHEMES = ['predictor-corrector', 'backward-euler', 'euler-maruyama', 'euler-picard'] as const;
export const ROD_SCHEMES = ['richardson', 'euler-maruyama', 'richardson-paths'] as const;
const SPRING_SOLVERS = [
  'auto',
  'two-colour',
  'gauss-seidel',
  'jacobi',
  'sor',
  'newton',
  'newton-iterative',
] as const;
const ROD_SOLVERS = ['newton', 'picard'] as const;

export const samplingShape = {
  seed: integerIn(0, Number.MAX_SAFE_INTEGER).default(1),
  controlVariate: flag
    .optional()
    .describe('Subtract a twin at rest with the same noise, which helps in weak flow'),
  stress: oneOf(['kramers', 'giesekus', 'filtered']).optional().describe('The estimator of the stress'),
  differenceSteps: integerIn(1, 1e6)
    .optional()
    .describe('The steps over which the Giesekus stress takes its derivative, up to half of a stage'),
  solver: oneOf([...SPRING_SOLVERS, 'picard'])
    .optional()
    .describe("How a chain's implicit step is iterated"),
  root: oneOf(['arithmetic', 'table']).optional().describe("How each spring's implicit length is found"),
  iterationTolerance: numberIn(1e-14, 1e-3).optional().describe('The residual at which that iteration ends'),
  maxIterations: integerIn(1, 1e5).optional().describe('The rounds after which it fails'),
  planar: planar.optional(),
};

export type Options = z.output<z.ZodObject<typeof samplingShape>> & {
  type: string;
  scheme?: (typeof SCHEMES | typeof ROD_SCHEMES)[number] | 'adaptive-euler' | undefined;
};
export type Stress = NonNullable<Options['stress']>;

const ITERATION = { iterationTolerance: 1e-6, maxIterations: 100 };
export const DIFFERENCE_STEPS = 20;
/** The sampled Q F has finite moments below the order wallExponent + 1. */
const WALL_EXPONENT = { forVariance: 1, forKurtosis: 2 };

export function isRodScheme(scheme: Options['scheme']): boolean {
  return ROD_SCHEMES.some((name) => name === scheme);
}

export function refuse(options: Options, keys: readonly (keyof Options)[], reason: string): void {
  const key = keys.find((name) => options[name] !== undefined);
  if (key) throw unexpected(`method.${key}`, `none, since ${reason}`, options[key]);
}

function requireSolver({ solver }: Options, allowed: readonly string[], links: string): void {
  if (solver && !allowed.includes(solver))
    throw unexpected('method.solver', `one of ${allowed.join(', ')} for ${links}`, solver);
}

/** Whether the kernel for dumbbells, which needs no iteration, can take the case. */
export function isPlainDumbbell(options: Options, { link, links }: ChainSupport): boolean {
  const { scheme = 'predictor-corrector', solver, root, iterationTolerance, maxIterations } = options;
  return (
    links === 1 &&
    (link === 'hookean' || link === 'fene') &&
    (scheme === 'predictor-corrector' || scheme === 'euler-maruyama') &&
    [solver, root, iterationTolerance, maxIterations].every((value) => value === undefined)
  );
}

function steppingDefaults(options: Options, support: ChainSupport): Partial<Options> {
  if (support.link === 'rod') {
    refuse(options, ['scheme', 'root'], 'rods have one step, whose iteration method.solver chooses');
    requireSolver(options, ROD_SOLVERS, 'rods');
    return { solver: ROD_SOLVERS[0], ...ITERATION };
  }
  const { scheme = 'predictor-corrector' } = options;
  if (scheme === 'euler-maruyama' || scheme === 'adaptive-euler') {
    refuse(options, ['solver', 'root', 'iterationTolerance', 'maxIterations'], `${scheme} does not iterate`);
    return { scheme };
  }
  if (scheme === 'euler-picard') {
    refuse(options, ['solver', 'root'], `${scheme} has its own iteration`);
    return { scheme, ...ITERATION };
  }
  requireSolver(options, SPRING_SOLVERS, 'springs');
  if (support.link === 'hookean') refuse(options, ['root'], 'a Hookean spring has no root to find');
  if (isPlainDumbbell(options, support)) return { scheme };
  return { scheme, solver: SPRING_SOLVERS[0], ...ITERATION };
}

function hasSoftWall({ wallExponent }: ChainSupport): boolean {
  return wallExponent <= WALL_EXPONENT.forVariance;
}

/** The b at which the wall's exponent has the given value. */
function bAt(exponent: number, { settings, wallExponent }: ChainSupport): number {
  return Number(((exponent * Number(settings['b'])) / wallExponent).toPrecision(6));
}

function refuseSoftWall({ type, stress, scheme }: Options, support: ChainSupport): void {
  const refuseB = (user: string, remedy: string): never => {
    throw unexpected(
      'model.b',
      `more than ${bAt(WALL_EXPONENT.forVariance, support)}${support.links > 1 ? ' in each spring' : ''} for ${user}`,
      Number(Number(support.settings['b']).toPrecision(6)),
      remedy,
    );
  };
  const infinite = 'The sampled stress would have infinite variance';
  if (scheme === 'adaptive-euler')
    refuseB('scheme adaptive-euler', 'A path would take infinitely many steps; leave out method.scheme');
  if (stress === 'kramers') refuseB('the Kramers stress', `${infinite}; set method.stress to giesekus`);
  if (stress === undefined && !support.takesSoftWalls)
    refuseB(`method ${type}`, `${infinite}; use method spectral, or set method.stress to giesekus`);
}

/** Refuses what the molecule cannot take, whatever the flow. */
export function checkOptions(options: Options, support: ChainSupport): void {
  steppingDefaults(options, support);
  if (hasSoftWall(support)) refuseSoftWall(options, support);
  if (options.stress === 'filtered' && support.link !== 'rod')
    throw unexpected('method.stress', 'kramers or giesekus for springs', options.stress);
  if (options.scheme !== 'adaptive-euler' && support.extras.some(({ name }) => name === 'stepSize')) {
    const remedy = 'Use method mlmc with scheme adaptive-euler';
    throw unexpected('observe', 'no stepSize, since the steps are all equal', 'stepSize', remedy);
  }
}

/** The estimators that may serve, with the one that usually has less variance first. */
export function stressChoices(
  { stress }: Options,
  support: ChainSupport,
  isSteady: boolean,
): [Stress, ...Stress[]] {
  if (stress) return [stress];
  if (hasSoftWall(support)) return ['giesekus'];
  // A derivative in time is noisy, and a steady state needs none.
  return isSteady ? ['giesekus', 'kramers'] : ['kramers'];
}

/** The options with every default filled in but that of `controlVariate`. */
export function withDefaults<Spec extends Options>(
  spec: Spec,
  support: ChainSupport,
  isSteady: boolean,
): Spec {
  const [stress] = stressChoices(spec, support, isSteady);
  const hasDerivative = stress === 'giesekus' && !isSteady;
  if (!hasDerivative)
    refuse(spec, ['differenceSteps'], 'only the Giesekus stress of a changing state has a derivative');
  const given = Object.fromEntries(Object.entries<unknown>(spec).filter(([, value]) => value !== undefined));
  const defaults = {
    ...steppingDefaults(spec, support),
    stress,
    ...(hasDerivative && { differenceSteps: DIFFERENCE_STEPS }),
  };
  return { ...spec, ...defaults, ...given };
}

export function estimatorWarnings({ stress, differenceSteps }: Options, support: ChainSupport): string[] {
  if (hasSoftWall(support)) {
    const least = bAt(WALL_EXPONENT.forVariance, support);
    const noise = differenceSteps === undefined ? '' : ', whose derivative in time is noisy';
    return [
      `Springs with b of ${least} or less reach their limit, so steps converge slowly, and the stress takes the Giesekus form${noise}. Fewer, longer springs are cheaper.`,
    ];
  }
  if (stress !== 'kramers' || support.wallExponent >= WALL_EXPONENT.forKurtosis) return [];
  return [
    `Below b = ${bAt(WALL_EXPONENT.forKurtosis, support)} the Kramers stress is heavy tailed, so its standard error may be too small. Compare with method.stress giesekus.`,
  ];
}

/** The weak order. Near a soft wall a step is wrong in a layer of width sqrt(dt), whatever the scheme. */
export function weakOrder({ scheme, stress }: Options, { wallExponent }: ChainSupport): number {
  const ofLayer = (wallExponent + (stress === 'giesekus' ? 1 : 0)) / 2;
  return Math.min(scheme === 'predictor-corrector' ? 2 : 1, ofLayer);
}
