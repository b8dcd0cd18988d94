// A nematic between sliding plates that anchor it, with distortional elasticity: native/nematic/.
import { unexpected } from '../../case/validate.js';
import { harmonicSettings, harmonicSize } from '../../methods/spectral/rods.js';
import { spanningGradients } from '../../methods/spectral/variants.js';
import type { Model } from '../../models/model.js';
import { NEMATIC_FOLD } from '../../models/rod-start.js';
import { Rods } from '../../models/rods.js';
import { checkMemory } from '../../native/kernel.js';
import { defineFlow } from '../flow.js';
import { carrierOf, degreeLadder, refuseOtherOptions } from '../resolved/own-material.js';
import { RESOLVED_TOLERANCE, type OwnMaterial, type ResolvedFlow } from '../resolved/resolved-flow.js';
import { requireDim } from '../simple-flows.js';
import { planCell } from './experiment.js';
import { schema, type Spec } from './schema.js';

const LEAST_DEGREE = 4;
/** In a step, as a multiple of a field's. */
const COST_OF_HARMONIC = 150;

/** The rods of the walls, which at first fill the gap. */
function anchoredRods({ type, anchoring, twist }: Spec, { rods, dim }: Model): Rods {
  if (rods?.law.diffusivity !== 1 || rods.law.elastic !== rods.law.shape || rods.law.interaction > 0)
    throw unexpected('flow.type', 'another flow, since this one takes only model doi', type);
  const { U, tube, viscous } = rods.law;
  requireDim('flow', type, dim, [3], 'Its elasticity is that of rods in space');
  if (U <= NEMATIC_FOLD.U)
    throw unexpected('model.U', `more than ${NEMATIC_FOLD.U}, so that the rods are nematic`, U);
  if (tube) throw unexpected('model.tube', 'false in this flow', tube);
  if (viscous > 0)
    throw unexpected('model.viscous', 'none, since flow.viscosities gives the viscous stress', viscous);
  if (rods.setup.initial)
    throw unexpected('initial', 'none, since the rods start as the walls hold them', rods.setup.initial);
  const [inPlane, outOfPlane] = [(anchoring * Math.PI) / 180, (twist * Math.PI) / 180];
  const director = [
    Math.cos(inPlane) * Math.cos(outOfPlane),
    Math.sin(inPlane) * Math.cos(outOfPlane),
    Math.sin(outOfPlane),
  ];
  return new Rods(rods.law, { initial: { type: 'nematic', director } });
}

function harmonics<Method extends { type: string; degree?: number | undefined }>(
  method: Method,
  rods: Rods,
  { De, twist }: Spec,
): OwnMaterial<Method> {
  if (method.type !== 'spectral') throw unexpected('method.type', 'spectral in this flow', method.type);
  refuseOtherOptions(method, ['degree']);
  if ((method.degree ?? LEAST_DEGREE) < LEAST_DEGREE)
    throw unexpected('method.degree', `at least ${LEAST_DEGREE} in this flow`, method.degree);
  // The mean field and the flow both sharpen the density.
  const firstDegree = Math.max(5 * Math.sqrt(rods.law.U), 4 * Math.cbrt(Math.abs(De)));
  const gradients = spanningGradients({ planar: twist === 0 }, 3);
  return {
    ladder: { ...degreeLadder(method, firstDegree), substeps: COST_OF_HARMONIC },
    createEngine(chosen, points) {
      const settings = harmonicSettings(rods, gradients, chosen.degree ?? LEAST_DEGREE);
      const { unknowns, entries } = harmonicSize(settings);
      checkMemory('flow.points and method.degree', 8 * points * (3 * entries + 60 * unknowns));
      return carrierOf(chosen, unknowns, settings);
    },
  };
}

export const nematicCouette = defineFlow({
  schema,
  summary: 'A nematic between sliding plates at y = -1 and 1 that anchor it',
  create(spec, model): ResolvedFlow {
    const rods = anchoredRods(spec, model);
    return {
      finestDefaultTolerance: RESOLVED_TOLERANCE,
      plan: (timing, aim) => planCell(spec, timing, aim),
      own: { methods: ['spectral'], materialFor: (method) => harmonics(method, rods, spec) },
    };
  },
});
