// The unit square, whose lid at y = 1 slides along x.
import { oneOf, variant } from '../../../case/fields.js';
import { gridLines, rectangle, type Block } from '../../../mesh/blocks.js';
import { defineFlow } from '../../flow.js';
import type { Condition, Domain } from '../domain.js';
import { planeShape } from '../parameters.js';
import { blockMeshes, planeFlow, wallAspect } from '../plane-flow.js';

const schema = variant('cavity', {
  ...planeShape,
  lid: oneOf(['plain', 'regularised'])
    .optional()
    .describe('Its speed is 1, or 16 x² (1 - x)². The default is plain, or for a polymer regularised'),
});

const REGULARISED_UNASKED =
  'The lid is regularised, since a plain one stretches a polymer without bound. flow.lid chooses.';

/** A plain lid's corners are singular, so their cells shrink faster than the rest with refinement. */
function blocksAt(size: number, isPlain: boolean, aspect: number): Block[] {
  const atCorner = isPlain && aspect === 1 ? 0.02 * size : 0.03;
  const near = (least: number, distance: number): number => Math.min(least + 0.4 * distance, 0.08);
  const xs = gridLines(0, 1, (x) => size * near(atCorner, Math.abs(Math.min(x, 1 - x))));
  const ys = gridLines(
    0,
    1,
    (y) => size * Math.min(near(0.04, y), near(Math.min(atCorner, 0.015) * aspect, Math.abs(1 - y))),
  );
  return [rectangle(xs, ys, { left: 'wall', right: 'wall', bottom: 'wall', top: 'lid' })];
}

export const cavity = defineFlow({
  schema,
  summary: 'In a square box under a sliding lid',
  create(spec, model) {
    const { lid = model.microstructure ? 'regularised' : 'plain' } = spec;
    const isPlain = lid === 'plain';
    const domain: Domain = {
      // A coarser mesh than this would miss the boundary layers.
      ...blockMeshes(
        (size) => blocksAt(size, isPlain, model.microstructure ? wallAspect(spec, model, 30) / 2 : 1),
        Math.max(0, Math.round(Math.log2(spec.Re / 1000)) / 2),
      ),
      conditions: new Map<string, Condition>([
        ['wall', { kind: 'wall' }],
        ['lid', { kind: 'wall', velocityAt: ([x]) => [isPlain ? 1 : 16 * (x * (1 - x)) ** 2, 0] }],
      ]),
      loads: [],
      gauges: [],
      isHalf: false,
      view: [0, 1, 0, 1],
      shearRate: isPlain ? 20 : 8,
      longestStep: 0.08,
      ...(isPlain && {
        isSingular: model.microstructure !== undefined,
        remedy: 'The corners of a plain lid stretch a polymer without bound: set flow.lid to regularised',
      }),
      warnings: isPlain || spec.lid ? [] : [REGULARISED_UNASKED],
    };
    const flow = planeFlow(spec, model, domain, 0.5);
    return { ...flow, defaults: { ...flow.defaults, lid } };
  },
});
