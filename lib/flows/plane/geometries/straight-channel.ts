// Poiseuille flow in the plane. The channel has a half-width and a mean velocity of 1, and starts at x = 0.
import { numberIn, variant } from '../../../case/fields.js';
import { gridLines, negated, rectangle, type Block } from '../../../mesh/blocks.js';
import { defineFlow } from '../../flow.js';
import type { Domain } from '../domain.js';
import { networksOn, solver } from '../meshless.js';
import { planeShape } from '../parameters.js';
import { blockMeshes, planeFlow, wallAspect } from '../plane-flow.js';
import { channelConditions } from './channel-ends.js';

const schema = variant('straight-channel', { ...planeShape, length: numberIn(1, 100).default(4), solver });

export const straightChannel = defineFlow({
  schema,
  summary: 'Through a straight channel, at a given flow rate',
  create(spec, model) {
    const { length } = spec;
    const atWall = 0.25 * wallAspect(spec, model, 3);
    const blocksAt = (size: number): Block[] => [
      rectangle(
        gridLines(0, length, () => 0.5 * size),
        negated(gridLines(-1, 0, (y) => size * Math.min(atWall + 0.4 * (y + 1), 0.25))),
        { left: 'inlet', right: 'outlet', bottom: 'axis', top: 'wall' },
      ),
    ];
    const domain: Domain = {
      ...blockMeshes(blocksAt),
      ...(spec.solver === 'meshless' && { solver: networksOn(blocksAt) }),
      conditions: new Map(channelConditions(1, true)),
      loads: [{ key: 'flowRate', boundary: 'outlet', load: 'flowRate', factor: 2 }],
      gauges: [],
      isHalf: true,
      view: [0, length, 0, 1],
      shearRate: 6,
      longestStep: 0.08,
      warnings: [],
    };
    return planeFlow(spec, model, domain, 1 / 9);
  },
});
