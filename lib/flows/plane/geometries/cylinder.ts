// A cylinder of radius 1 at the origin, in a channel with a mean velocity of 1 along x.
import { numberIn, variant } from '../../../case/fields.js';
import { unexpected } from '../../../case/validate.js';
import { gridLines, negated, rectangle, type Block } from '../../../mesh/blocks.js';
import type { Point } from '../../../mesh/mesh.js';
import { defineFlow } from '../../flow.js';
import type { Domain } from '../domain.js';
import { planeShape } from '../parameters.js';
import { blockMeshes, bothHalves, planeFlow, wallAspect } from '../plane-flow.js';
import { channelConditions, symmetric, symmetryWarnings } from './channel-ends.js';

const schema = variant('cylinder', {
  ...planeShape,
  halfWidth: numberIn(1.1, 100).default(2).describe('Of the channel, in radii'),
  upstream: numberIn(1, 1e4)
    .optional()
    .describe('From the inlet to the centre. The default is 10 half-widths'),
  downstream: numberIn(1, 1e4)
    .optional()
    .describe('From the centre to the outlet. The default is 10 half-widths'),
  symmetric,
});

interface Shape {
  halfWidth: number;
  upstream: number;
  downstream: number;
  aspects: { cylinder: number; wall: number };
}

/** Three blocks join the cylinder to a square box. The cells are thinnest on the cylinder and in its wake. */
function upperBlocks({ halfWidth, upstream, downstream, aspects }: Shape, size: number): Block[] {
  const gap = halfWidth - 1;
  const length = 0.12 * Math.min(1, Math.sqrt(gap));
  const onCylinder = Math.min(0.05 * gap, aspects.cylinder * length);
  const onWall = aspects.wall * 0.15 * halfWidth * Math.min(1, Math.sqrt(gap));
  const radialSize = (r: number): number =>
    Math.min(onCylinder + 0.45 * r, onWall + 0.5 * Math.abs(gap - r), 0.25 * gap);
  const outwards = gridLines(0, gap, (r) => size * radialSize(r)).map((r) => r / gap);
  const ring = (
    fromAngle: number,
    toAngle: number,
    from: Point,
    to: Point,
    t: number[],
    sides: Block['sides'],
  ): Block => ({
    map(out, along) {
      const angle = Math.PI * (fromAngle + along * (toAngle - fromAngle));
      const box = (axis: 0 | 1): number => halfWidth * (from[axis] + along * (to[axis] - from[axis]));
      return [(1 - out) * Math.cos(angle) + out * box(0), (1 - out) * Math.sin(angle) + out * box(1)];
    },
    s: outwards,
    t,
    sides: { left: 'cylinder', ...sides },
  });
  const behind = gridLines(0, 1, (t) => size * Math.min(0.05 + 0.4 * t, 0.15));
  const above = gridLines(0, 1, () => (size / 14) * Math.min(1, Math.sqrt(gap)));
  const ahead = gridLines(0, 1, () => size / 6);
  const away = (length: number, growth: number): number[] =>
    gridLines(halfWidth, length, (x) => size * (0.15 * halfWidth + growth * (x - halfWidth)));
  const across = (shares: number[]): number[] => shares.map((share) => share * halfWidth);
  return [
    ring(0, 0.25, [1, 0], [1, 1], behind, { bottom: 'axis' }),
    ring(0.25, 0.75, [1, 1], [-1, 1], above, { right: 'wall' }),
    ring(0.75, 1, [-1, 1], [-1, 0], ahead, { top: 'axis' }),
    rectangle(negated(away(upstream, 0.6)), across(ahead), { left: 'inlet', bottom: 'axis', top: 'wall' }),
    rectangle(away(downstream, 0.35), across(behind), { right: 'outlet', bottom: 'axis', top: 'wall' }),
  ];
}

export const cylinder = defineFlow({
  schema,
  summary: 'Past a cylinder in a channel',
  create(spec, model) {
    const { halfWidth, upstream = 10 * halfWidth, downstream = 10 * halfWidth, symmetric: isHalf } = spec;
    for (const [key, length] of Object.entries({ upstream, downstream })) {
      if (length < 1.5 * halfWidth)
        throw unexpected(`flow.${key}`, `at least 1.5 half-widths, so ${1.5 * halfWidth}`, length);
    }
    const copies = isHalf ? 2 : 1;
    const gap = halfWidth - 1;
    const shearRate = Math.max(3, (8 * halfWidth) / gap ** 2);
    const aspects = {
      cylinder: wallAspect(spec, model, shearRate),
      wall: wallAspect(spec, model, (6 * halfWidth) / gap ** 2),
    };
    const shape = { halfWidth, upstream, downstream, aspects };
    const domain: Domain = {
      ...blockMeshes((size) => (isHalf ? upperBlocks(shape, size) : bothHalves(upperBlocks(shape, size)))),
      conditions: new Map([...channelConditions(1, isHalf), ['cylinder', { kind: 'wall' }]]),
      loads: [
        { key: 'drag', boundary: 'cylinder', load: 'drag', factor: copies },
        ...(isHalf
          ? []
          : (['lift', 'torque'] as const).map((load) => ({
              key: load,
              boundary: 'cylinder',
              load,
              factor: 1,
            }))),
        { key: 'flowRate', boundary: 'outlet', load: 'flowRate', factor: copies },
      ],
      gauges: [],
      isHalf,
      view: [
        -Math.min(upstream, 2 * halfWidth),
        Math.min(downstream, 3 * halfWidth),
        isHalf ? 0 : -halfWidth,
        halfWidth,
      ],
      shearRate,
      longestStep: (0.16 * gap) / halfWidth,
      warnings: symmetryWarnings(spec, 20),
    };
    const flow = planeFlow(spec, model, domain, 0.59);
    return { ...flow, defaults: { ...flow.defaults, upstream, downstream } };
  },
});
