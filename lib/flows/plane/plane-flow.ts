// What turns a domain into a flow of the registry.
import { unexpected } from '../../case/validate.js';
import { cellsOf, meshOf, reflected, type Block } from '../../mesh/blocks.js';
import type { Model } from '../../models/model.js';
import { clamp } from '../../numeric.js';
import { fluidDefaults, fluidOf } from '../resolved/parameters.js';
import { RESOLVED_TOLERANCE, type ResolvedFlow } from '../resolved/resolved-flow.js';
import { requireDim } from '../simple-flows.js';
import type { Domain } from './domain.js';
import { PlaneExperiment } from './experiment.js';
import type { PlaneSpec } from './parameters.js';
import { rodTransport } from './rod-transports.js';

/** Beside a singular corner the error falls only about as the cells' size, and finer cells unsettle a polymer. */
const SINGULAR_TOLERANCE = 2e-2;

/** @param usualSolventFraction That of the geometry's benchmark, if it has one. */
export function planeFlow(
  spec: PlaneSpec,
  model: Model,
  domain: Domain,
  usualSolventFraction?: number,
): ResolvedFlow {
  requireDim('flow', spec.type, model.dim, [2, 3], 'It is a plane flow');
  const hasPolymer = model.microstructure !== undefined;
  for (const key of ['transport', 'polymerDiffusivity'] as const) {
    if (!hasPolymer && spec[key] !== undefined)
      throw unexpected(`flow.${key}`, 'none, since a Newtonian fluid has no polymer to carry', spec[key]);
  }
  if (spec.transport === 'none' && spec.polymerDiffusivity)
    throw unexpected('flow.polymerDiffusivity', '0, since flow.transport is none', spec.polymerDiffusivity);
  const defaults = hasPolymer && {
    solventFraction: spec.solventFraction ?? usualSolventFraction,
    ...fluidDefaults(spec, model),
    transport: spec.transport ?? 'dg',
  };
  const fluid = fluidOf({ ...spec, ...defaults }, model);
  if (fluid.solventViscosity + fluid.polymerViscosity === 0) {
    throw unexpected('flow.modulus', 'more than 0 where there is no solvent', 0);
  }
  return {
    defaults: { ...defaults },
    finestDefaultTolerance:
      domain.solver?.finestDefaultTolerance ?? (domain.isSingular ? SINGULAR_TOLERANCE : RESOLVED_TOLERANCE),
    plan: (timing, aim) => new PlaneExperiment(spec, domain, fluid, model, timing, aim),
    ...rodTransport(spec, model, domain),
  };
}

/**
 * The meshes of a built-in geometry. Each level has twice the cells of the one before.
 * @param blocksAt Takes the size of the cells, relative to that at `refine` 0.
 */
export function blockMeshes(
  blocksAt: (size: number) => Block[],
  firstRefine = 0,
): Pick<Domain, 'meshAt' | 'cellsAt' | 'refineAt' | 'firstLevel'> {
  return {
    meshAt: (refine) => meshOf(blocksAt(2 ** -refine)),
    cellsAt: (refine) => cellsOf(blocksAt(2 ** -refine)),
    refineAt: (level) => firstRefine + (level - 1) / 2,
    firstLevel: 2,
  };
}

/**
 * How thick the cells on a wall may be, as a share of their length. A sheared polymer turns every disturbance
 * into thin streaks, and a mesh that resolves their length but not their thickness makes them grow (Keiller, 1992).
 * @param shearRate That of a Newtonian fluid at the wall.
 */
export function wallAspect(spec: PlaneSpec, model: Model, shearRate: number): number {
  return clamp(1.8 / (weissenbergOf(spec, model) * shearRate), 0.02, 1);
}

/** On the longest relaxation time. It is 0 with no polymer. Fibres, whose stress is bounded, count as 1/2. */
export function weissenbergOf({ Wi = 0 }: PlaneSpec, { pace }: Model): number {
  return pace.followsStrain ? 0.5 : Wi * pace.longestTime;
}

/** The blocks above the x axis together with their images, and no boundary between them. */
export function bothHalves(upper: readonly Block[]): Block[] {
  const open = upper.map((block) => ({
    ...block,
    sides: Object.fromEntries(Object.entries(block.sides).filter(([, name]) => name !== 'axis')),
  }));
  return [...open, ...open.map((block) => reflected(block, 'x'))];
}
