// The ladders of the two methods for confined dumbbells. Their beads feel the flow at two heights, so they are no
// field of points, and an engine only carries its settings to the flow's own solver.
import { unexpected } from '../../case/validate.js';
import { BATCHES } from '../../methods/brownian/field-ladder.js';
import { clamp } from '../../numeric.js';
import { carrierOf, degreeLadder, pathLadder, refuseOtherOptions } from '../resolved/own-material.js';
import type { OwnMaterial } from '../resolved/resolved-flow.js';

interface Options {
  type: string;
  degree?: number | undefined;
  weightExponent?: number | undefined;
  paths?: number | undefined;
  seed?: number | undefined;
}

/** The springs' limit, and roughly the highest shear rate. */
interface Strain {
  b: number;
  wallRate: number;
}

export const MILD_RATE = 4;
export const CONFINED_METHODS = ['spectral', 'hermite', 'brownian'];
/** Each batch must fill the bundles of any processor. */
const PATH_UNIT = 32 * BATCHES;
/** With fewer in a batch, the noise of its own velocity would stretch its springs. */
const FIRST_PATHS = 4096 * BATCHES;

function sampled<Spec extends Options>(spec: Spec, costPerPath: number): OwnMaterial<Spec> {
  refuseOtherOptions(spec, ['paths', 'seed']);
  if ((spec.paths ?? 0) % PATH_UNIT !== 0)
    throw unexpected('method.paths', `a multiple of ${PATH_UNIT} in this flow`, spec.paths);
  return {
    ladder: pathLadder(spec, FIRST_PATHS, costPerPath),
    createEngine(method) {
      const { paths = 0, seed = 1 } = method;
      return carrierOf(method, 3 * paths, { isSampled: true, paths, seed });
    },
  };
}

/** The weight of the density at rest suits a mild flow. A strong one needs a flatter weight, and so a higher degree. */
function basisFor(
  { weightExponent }: Options,
  { b, wallRate }: Strain,
): { weightExponent: number; firstDegree: number } {
  if (weightExponent !== undefined && (weightExponent < 1 || weightExponent > b / 2))
    throw unexpected('method.weightExponent', `a number from 1 to ${b / 2} in this flow`, weightExponent);
  const usual = wallRate > MILD_RATE ? Math.max(1, b / 2 - 4) : b / 2;
  const lowered = Number.isFinite(b) ? b / 2 - (weightExponent ?? usual) : 0;
  return {
    weightExponent: weightExponent ?? usual,
    firstDegree: clamp(Math.max(4 + wallRate / 2, 2 * lowered), 4, 12),
  };
}

export function confinedMaterial<Spec extends Options>(
  spec: Spec,
  strain: Strain,
  firstModes: number,
): OwnMaterial<Spec> {
  if (!CONFINED_METHODS.includes(spec.type))
    throw unexpected(
      'method.type',
      'spectral for fene, hermite for hookean, or brownian, in this flow',
      spec.type,
    );
  if (spec.type === 'brownian') return sampled(spec, 0.5 + firstModes / 8);
  refuseOtherOptions(spec, spec.type === 'spectral' ? ['degree', 'weightExponent'] : ['degree']);
  const { weightExponent, firstDegree } = basisFor(spec, strain);
  return {
    ladder: { ...degreeLadder(spec, firstDegree), substeps: 100 },
    createEngine(method) {
      const { degree = 0 } = method;
      return carrierOf(
        method,
        spec.type === 'hermite' ? 3 * degree - 1 : (degree / 2 + 1) ** 2 + (degree / 2) ** 2,
        {
          isSampled: false,
          degree,
          weightExponent,
        },
      );
    },
  };
}
