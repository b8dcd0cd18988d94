// A box of width 1, whose lid slides along x. Its other walls may slide too.
import { duration, numberIn, oneOf, record, variant } from '../../../case/fields.js';
import { gridLines, rectangle, type Block } from '../../../mesh/blocks.js';
import type { Point } from '../../../mesh/mesh.js';
import { defineFlow } from '../../flow.js';
import type { Condition, Domain } from '../domain.js';
import { planeShape } from '../parameters.js';
import { blockMeshes, planeFlow, wallAspect } from '../plane-flow.js';

const speed = numberIn(-1, 1).optional();
const schema = variant('cavity', {
  ...planeShape,
  lid: oneOf(['plain', 'regularised'])
    .optional()
    .describe('Its speed is 1, or 16 x² (1 - x)². The default is plain, or for a polymer regularised'),
  height: numberIn(0.1, 10).optional().describe('The default is 1'),
  slide: record({ bottom: speed, left: speed, right: speed })
    .optional()
    .describe("The speeds of other walls along x or y, over the lid's. They have its profile"),
  ramp: duration.optional().describe('The time in which the walls come evenly up to speed'),
});

const REGULARISED_UNASKED =
  'The lid is regularised, since a plain one stretches a polymer without bound. flow.lid chooses.';

/** Their sides are called so, where they slide. */
type Sliding = Partial<Record<'top' | 'bottom' | 'left' | 'right', number | undefined>>;

/** A plain lid's corners are singular, so their cells shrink faster than the rest with refinement. */
function blocksAt(size: number, height: number, sliding: Sliding, isPlain: boolean, aspect: number): Block[] {
  const atCorner = isPlain && aspect === 1 ? 0.02 * size : 0.03;
  const atSliding = Math.min(atCorner, 0.015) * aspect;
  const largest = 0.08 * Math.min(1, 2 * height);
  const near = (side: keyof Sliding, ofStill: number, distance: number): number =>
    size * Math.min((sliding[side] ? atSliding : ofStill) + 0.4 * Math.abs(distance), largest);
  const xs = gridLines(0, 1, (x) => Math.min(near('left', atCorner, x), near('right', atCorner, 1 - x)));
  const ys = gridLines(0, height, (y) => Math.min(near('bottom', 0.04, y), near('top', 0, height - y)));
  const nameOf = (side: keyof Sliding): string => (sliding[side] ? side : 'wall');
  return [
    rectangle(xs, ys, { left: nameOf('left'), right: nameOf('right'), bottom: nameOf('bottom'), top: 'top' }),
  ];
}

function conditionsOf(height: number, sliding: Sliding, isPlain: boolean): Map<string, Condition> {
  const profile = (share: number): number => (isPlain ? 1 : 16 * (share * (1 - share)) ** 2);
  const walls = Object.entries(sliding).flatMap(([side, speed]): [string, Condition][] => {
    if (!speed) return [];
    const isUpright = side === 'left' || side === 'right';
    const velocityAt = ([x, y]: Point): Point =>
      isUpright ? [0, speed * profile(y / height)] : [speed * profile(x), 0];
    return [[side, { kind: 'wall', velocityAt }]];
  });
  return new Map([...(walls.length < 4 ? [['wall', { kind: 'wall' }] as const] : []), ...walls]);
}

export const cavity = defineFlow({
  schema,
  summary: 'In a box under a sliding lid',
  create(spec, model) {
    const { lid = model.microstructure ? 'regularised' : 'plain', height = 1, ramp } = spec;
    const isPlain = lid === 'plain';
    const sliding = { top: 1, ...spec.slide };
    const aspect = model.microstructure ? wallAspect(spec, model, 30) / 2 : 1;
    const domain: Domain = {
      // A coarser mesh than this would miss the boundary layers.
      ...blockMeshes(
        (size) => blocksAt(size, height, sliding, isPlain, aspect),
        Math.max(0, Math.round(Math.log2(spec.Re / 1000)) / 2),
      ),
      conditions: conditionsOf(height, sliding, isPlain),
      ramp,
      loads: [],
      gauges: [],
      isHalf: false,
      view: [0, 1, 0, height],
      shearRate: Math.max(isPlain ? 20 : 8, 4 / height),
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
