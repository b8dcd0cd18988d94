// The unit square with fixed walls, stirred by the body force amplitude × (sin 2 pi y, -sin 2 pi x).
import { flag, numberIn, oneOf, variant } from '../../../case/fields.js';
import { unexpected } from '../../../case/validate.js';
import { gridLines, rectangle, type Block } from '../../../mesh/blocks.js';
import type { Point } from '../../../mesh/mesh.js';
import { isOfDirections, type Model } from '../../../models/model.js';
import { rouseTime } from '../../../models/rouse.js';
import { defineFlow } from '../../flow.js';
import type { Fluid } from '../../resolved/parameters.js';
import type { ResolvedFlow } from '../../resolved/resolved-flow.js';
import type { Domain } from '../domain.js';
import { planeShape } from '../parameters.js';
import { blockMeshes, planeFlow, wallAspect } from '../plane-flow.js';

const schema = variant('enclosed', {
  ...planeShape,
  amplitude: numberIn(1e-6, 1e6).default(5).describe('Of the body force'),
  start: oneOf(['rest', 'developed'])
    .optional()
    .describe(
      'The velocity at time 0. A developed one is the steady flow of a Newtonian fluid of unit viscosity',
    ),
  decay: flag.default(false).describe('Start from the developed flow, with the force switched off'),
});

/** The shear rate at the middle of a wall, for each unit of the amplitude and at unit viscosity. */
const WALL_RATE = 0.25;

function blocksAt(size: number, aspect: number): Block[] {
  const lines = gridLines(
    0,
    1,
    (x) => size * Math.min(0.04 * aspect + 0.4 * Math.abs(Math.min(x, 1 - x)), 0.1),
  );
  return [rectangle(lines, lines, { left: 'wall', right: 'wall', bottom: 'wall', top: 'wall' })];
}

/**
 * The squared norm of the velocity falls at least at this rate (Barrett and Süli; Ye, Theorem 2.1). The solvent
 * damps it by Poincaré's inequality, and no spring relaxes more slowly than a Hookean one. Rods have no such bound.
 */
function decayRateBound(model: Model, { Re, Wi, solventViscosity, links }: Fluid): number {
  const ofSolvent = (2 * Math.PI ** 2 * solventViscosity) / Re;
  return model.microstructure ? Math.min(ofSolvent, 1 / (Wi * rouseTime(links + 1))) : ofSolvent;
}

export const enclosed = defineFlow({
  schema,
  summary: 'In a closed square, stirred by a body force or left to decay',
  create(spec, model): ResolvedFlow {
    const { amplitude, decay, start = decay ? 'developed' : 'rest' } = spec;
    if (decay && start === 'rest')
      throw unexpected('flow.start', 'developed, since a fluid at rest cannot decay', start);
    if (start === 'developed' && spec.Re === 0)
      throw unexpected(
        'flow.Re',
        'more than 0, since without inertia a fluid forgets its initial velocity',
        0,
      );
    const force = ([x, y]: Point): Point => [
      amplitude * Math.sin(2 * Math.PI * y),
      -amplitude * Math.sin(2 * Math.PI * x),
    ];
    const shearRate = WALL_RATE * amplitude;
    const hasBound = decay && model.pace.viscousShare === 0 && !isOfDirections(model);
    const domain: Domain = {
      ...blockMeshes((size) => blocksAt(size, wallAspect(spec, model, shearRate))),
      conditions: new Map([['wall', { kind: 'wall' }]]),
      ...(!decay && { forceAt: force, isForceSteady: true }),
      ...(start === 'developed' && { startForceAt: force }),
      loads: [],
      gauges: [],
      overall: {
        velocityNorm: ({ velocityNorm }) => velocityNorm,
        ...(hasBound && { decayRateBound: (_, fluid) => decayRateBound(model, fluid) }),
      },
      isHalf: false,
      view: [0, 1, 0, 1],
      shearRate,
      longestStep: Math.min(0.1, 0.4 / shearRate),
      warnings: [],
    };
    const flow = planeFlow(spec, model, domain, 0.5);
    return {
      ...flow,
      defaults: { ...flow.defaults, start },
      plan(timing, aim) {
        if (start === 'developed' && timing.time === 'steady')
          throw unexpected('time', 'an end time for a flow that starts developed', timing.time);
        return flow.plan(timing, aim);
      },
    };
  },
});
