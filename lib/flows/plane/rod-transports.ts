// The transports that bring their own rods or fibres, for closed flows: native/lagrangian/ and native/recirculating/.
import { unexpected } from '../../case/validate.js';
import { BATCHES } from '../../methods/brownian/field-ladder.js';
import { rodPaths } from '../../methods/brownian/rod-paths.js';
import { deterministicLadder } from '../../methods/kernel-engine.js';
import { likelyRodDegree } from '../../methods/rod-resolution.js';
import type { Model } from '../../models/model.js';
import type { Rods } from '../../models/rods.js';
import { at, largestMagnitude, twoDigits } from '../../numeric.js';
import { carrierOf, degreeLadder, pathLadder, refuseOtherOptions } from '../resolved/own-material.js';
import type { OwnMaterial, ResolvedExperiment, ResolvedFlow } from '../resolved/resolved-flow.js';
import type { Domain } from './domain.js';
import type { PlaneSpec } from './parameters.js';
import { POINTS_PER_CELL } from './settings.js';

interface Options {
  type: string;
  degree?: number | undefined;
  paths?: number | undefined;
  seed?: number | undefined;
  scheme?: string | undefined;
  threshold?: number | undefined;
}

const LAGRANGIAN_SCHEMES = ['richardson-paths', 'euler-maruyama'];
/** In a cell. With fewer in a batch, the noise of their mean field would disorder them. */
const FIRST_RODS = 128 * BATCHES;
/** The fewest harmonics that hold the fourth moments. */
const LEAST_DEGREE = 4;
/** Of a separated solution. */
const FIRST_THRESHOLD = 1e-4;
/** Averages at the corners of cells smooth the rods, and constant cells smear the fibres, both at low order. */
const TOLERANCE = { lagrangian: 0.1, 'upwind-cells': 0.25, streamlines: 1e-2 };

/** Whether the transport finds a steady state directly, so that the flow iterates and takes no steps. */
export function isSteadyTransport({ transport }: PlaneSpec): boolean {
  return transport === 'streamlines' || transport === 'upwind-cells';
}

/** In the size of the cells, if it is below 2. Constant cells smear a thin layer as the root of their size. */
export function orderOfTransport({ transport }: PlaneSpec): number | undefined {
  return transport === 'lagrangian' ? 1 : transport === 'upwind-cells' ? 0.5 : undefined;
}

function lagrangianRods<Spec extends Options>(
  spec: Spec,
  rods: Rods,
  experiment: ResolvedExperiment,
): OwnMaterial<Spec> {
  refuseOtherOptions(spec, ['paths', 'seed', 'scheme']);
  const { scheme = at(LAGRANGIAN_SCHEMES, 0) } = spec;
  if (!LAGRANGIAN_SCHEMES.includes(scheme))
    throw unexpected('method.scheme', `${LAGRANGIAN_SCHEMES.join(' or ')} for Lagrangian rods`, scheme);
  if ((spec.paths ?? 0) % BATCHES !== 0)
    throw unexpected('method.paths', `a multiple of ${BATCHES} in a resolved flow`, spec.paths);
  const { time } = experiment.knobs;
  const flowStep = experiment.longestStep({ space: NaN, time: time?.fixed ?? time?.at(0) ?? NaN }) ?? NaN;
  const { dt, stepStrain } = rodPaths(rods).usualStep;
  // The same number at every level, so that the flow's steps refine the rods' too.
  const substeps = Math.ceil(
    flowStep / Math.min(dt, (4 * stepStrain) / largestMagnitude(at(experiment.stages, 0).kappa)),
  );
  return {
    ladder: pathLadder({ ...spec, scheme }, FIRST_RODS, substeps),
    createEngine(method, points) {
      const { paths = 0, seed = 1 } = method;
      const settings = { ...rods.settings, kernel: 'lagrangian-rods', points, paths, seed, substeps };
      const rows = Math.ceil((paths * (3 + rods.law.dim)) / POINTS_PER_CELL);
      return carrierOf(method, rows, { ...settings, extrapolatesPaths: scheme === 'richardson-paths' });
    },
  };
}

function steadyFibres<Spec extends Options>(
  spec: Spec,
  rods: Rods,
  { stages }: ResolvedExperiment,
  isOnStreamlines: boolean,
): OwnMaterial<Spec> {
  const isSeparated = spec.type === 'pgd';
  refuseOtherOptions(spec, isSeparated ? ['degree', 'threshold'] : ['degree']);
  if (spec.threshold !== undefined && spec.degree === undefined)
    throw unexpected('method.threshold', 'none without method.degree', spec.threshold);
  const isClosedForm = isOnStreamlines && !rods.diffuses;
  if (isClosedForm && spec.degree !== undefined)
    throw unexpected('method.degree', 'none, since these fibres have a closed form', spec.degree);
  if ((spec.degree ?? LEAST_DEGREE) < LEAST_DEGREE)
    throw unexpected('method.degree', `at least ${LEAST_DEGREE} for this transport`, spec.degree);
  const likely = likelyRodDegree(rods, [{ ...at(stages, 0), duration: Infinity }], 3);
  const kernel = isOnStreamlines ? 'streamline-fibres' : 'upwind-fibres';
  const degrees = degreeLadder(spec, Math.min(Math.max(likely, 8), 64));
  const methodAt: typeof degrees.at = (level, ...rest) => ({
    ...degrees.at(level, ...rest),
    ...(isSeparated && {
      threshold: spec.threshold ?? twoDigits(FIRST_THRESHOLD / 4 ** level),
    }),
  });
  return {
    ladder: isClosedForm
      ? { ...deterministicLadder(spec, false, () => spec), followsSteps: true }
      : { ...degrees, at: methodAt, substeps: isOnStreamlines ? 200 : 2000 },
    createEngine(method, points) {
      const { degree = LEAST_DEGREE, threshold = 0 } = method;
      return carrierOf(method, degree, { ...rods.settings, kernel, points, degree, threshold });
    },
  };
}

/** What such a transport changes of a flow, or nothing for any other. */
export function rodTransport(
  spec: PlaneSpec,
  { rods }: Model,
  { conditions, startRateAt }: Domain,
): Partial<ResolvedFlow> {
  const { transport } = spec;
  if (transport !== 'lagrangian' && transport !== 'streamlines' && transport !== 'upwind-cells') return {};
  const refuse = (needed: string): never => {
    throw unexpected('flow.transport', 'dg or semi-lagrangian', transport, `It needs ${needed}`);
  };
  if (!rods || rods.law.tube) return refuse('rods with no tubes, or fibres');
  if ([...conditions.values()].some(({ kind }) => kind === 'inflow' || kind === 'outflow'))
    refuse('a flow with no inflow or outflow');
  if (startRateAt) refuse('a flow whose material starts alike everywhere');
  if (spec.polymerDiffusivity)
    throw unexpected('flow.polymerDiffusivity', `0 for flow.transport ${transport}`, spec.polymerDiffusivity);
  const isSteady = isSteadyTransport(spec);
  if (isSteady && (rods.law.dim !== 2 || rods.hasMeanField)) refuse('model.dim 2, and no mean field');
  if (isSteady && rods.setup.initial)
    throw unexpected(
      'initial',
      'none, since this steady state does not come from a start',
      rods.setup.initial,
    );
  if (transport === 'upwind-cells' && !rods.diffuses && Math.abs(rods.law.shape) === 1)
    refuse('some diffusion, or a shape below 1, since no series holds fibres that align wholly');
  const methods = isSteady ? ['spectral', ...(transport === 'upwind-cells' ? ['pgd'] : [])] : ['brownian'];
  return {
    finestDefaultTolerance: TOLERANCE[transport],
    own: {
      methods,
      materialFor(method, experiment) {
        if (!methods.includes(method.type))
          throw unexpected(
            'method.type',
            `${methods.join(' or ')} for flow.transport ${transport}`,
            method.type,
          );
        return isSteady
          ? steadyFibres(method, rods, experiment, transport === 'streamlines')
          : lagrangianRods(method, rods, experiment);
      },
    },
  };
}
