// A sudden contraction or expansion at x = 0. The narrow channel has a half-width and a mean velocity of 1.
import type { z } from 'zod';

import { flag, numberIn, variant } from '../../../case/fields.js';
import { unexpected } from '../../../case/validate.js';
import { gridLines, negated, rectangle, reflected, type Block } from '../../../mesh/blocks.js';
import type { Point } from '../../../mesh/mesh.js';
import type { Model } from '../../../models/model.js';
import { at, clamp, linspace } from '../../../numeric.js';
import { defineFlow } from '../../flow.js';
import type { ResolvedFlow } from '../../resolved/resolved-flow.js';
import type { Domain, StationGauge } from '../domain.js';
import { networksOn, solver } from '../meshless.js';
import { planeShape } from '../parameters.js';
import { blockMeshes, bothHalves, planeFlow, wallAspect, weissenbergOf } from '../plane-flow.js';
import { channelConditions, symmetric, symmetryWarnings } from './channel-ends.js';

const stepShape = {
  ...planeShape,
  ratio: numberIn(1.05, 100).default(4).describe('Of the widths of the two channels'),
  upstream: numberIn(1, 1e4).optional().describe('The length of the channel before the step'),
  downstream: numberIn(1, 1e4).optional().describe('The length of the channel after the step'),
  symmetric,
  oneSided: flag.optional().describe('Put a wall on the axis, which leaves one step in a channel of width 1'),
};
type StepSpec = z.output<z.ZodObject<typeof stepShape>> & { type: string; solver?: string | undefined };

interface Shape {
  ratio: number;
  wide: { length: number; end: string };
  narrow: { length: number; end: string };
  /** Within so far of the step, the wide channel's cells stay small enough to measure the vortex. */
  vortexReach: number;
  aspect: number;
  /** On the longest relaxation time, and 0 with no polymer. */
  Wi: number;
  oneSided: boolean;
  /** A network's centres must be about evenly spaced. */
  isMeshless: boolean;
}

/**
 * With the wide channel at x < 0. The cells shrink towards the re-entrant corner, where the stress is singular.
 * Those that touch it shrink faster than the rest with refinement, except in a polymer, which they would unsettle.
 */
function contractionBlocks(
  { ratio, wide, narrow, vortexReach, aspect, Wi, oneSided, isMeshless }: Shape,
  size: number,
): Block[] {
  const height = ratio - 1;
  const ofElements = Wi > 0 ? clamp(0.02 * Wi, 0.01, 0.04) : 0.02 * size;
  const atCorner = (isMeshless ? 0.06 : ofElements) * Math.min(1, height);
  const nearCorner = (distance: number, least = atCorner): number => least + 0.5 * distance;
  const inWide = (x: number): number =>
    Math.min(nearCorner(x), 0.06 * height + 0.02 * x + 0.5 * Math.max(0, x - vortexReach));
  const wideXs = negated(gridLines(0, wide.length, (x) => size * inWide(x)));
  const narrowXs = gridLines(0, narrow.length, (x) => size * nearCorner(x));
  const nearAxis = (y: number): number =>
    oneSided ? Math.min(0.08 * aspect + 0.5 * Math.abs(y), 0.15) : 0.25;
  const bottom = oneSided ? 'wall' : 'axis';
  const coreYs = negated(
    gridLines(-1, 0, (y) => size * Math.min(nearCorner(y + 1, aspect * atCorner), nearAxis(y))),
  );
  const outerYs = gridLines(
    1,
    ratio,
    (y) =>
      size *
      Math.min(nearCorner(y - 1), (isMeshless ? 0.08 : 0.02) * height + 0.4 * (ratio - y), 0.15 * height),
  );
  return [
    rectangle(wideXs, coreYs, { left: wide.end, bottom }),
    rectangle(wideXs, outerYs, { left: wide.end, right: 'wall', top: 'wall' }),
    rectangle(narrowXs, coreYs, { right: narrow.end, bottom, top: 'wall' }),
  ];
}

/**
 * The farthest place on the wide channel's upper wall at which the vorticity is not that of forward flow.
 * @param direction Of the wide channel along x.
 */
function vortexLength({ ratio, wide }: Shape, direction: number): StationGauge {
  const distances = linspace(Math.log(1e-3 * (ratio - 1)), Math.log(wide.length), 1000).map(Math.exp);
  // The error of a crossing depends on where in its cell it lies, so those of nearby levels are watched too.
  const levels = linspace(0, 0.12 * (3 / ratio ** 2), 5);
  const farthestBelow = (level: number, vorticity: Float64Array): number => {
    const last = vorticity.findLastIndex((value) => value < level);
    if (last < 0) return 0;
    if (last === distances.length - 1) return wide.length;
    const share = (at(vorticity, last) - level) / (at(vorticity, last) - at(vorticity, last + 1));
    return at(distances, last) + share * (at(distances, last + 1) - at(distances, last));
  };
  return {
    key: 'vortexLength',
    quantity: 'vorticity',
    stations: Array.from(distances, (distance): Point => [direction * distance, ratio]),
    scale: 0.1 * (ratio - 1),
    valuesFrom: (vorticity) => levels.map((level) => farthestBelow(level, vorticity)),
    warn: (length) =>
      length > wide.length - 2 * ratio
        ? `The vortex comes near the ${wide.end}, which distorts it. Raise flow.${direction < 0 ? 'upstream' : 'downstream'}.`
        : undefined,
  };
}

function stepFlow(spec: StepSpec, model: Model, isContraction: boolean): ResolvedFlow {
  const { ratio, oneSided = false, Re } = spec;
  if (oneSided && !spec.symmetric)
    throw unexpected('flow.symmetric', 'none, since a one-sided step has no mirror half', false);
  const isHalf = spec.symmetric && !oneSided;
  const isMeshless = spec.solver === 'meshless';
  if (isMeshless && !isHalf)
    throw unexpected('flow.solver', 'elements, unless the flow is symmetric', spec.solver);
  const Wi = weissenbergOf(spec, model);
  // An expansion's jet reattaches after about Re / 4 step heights, and the stress needs a few Wi to develop.
  const vortexReach = 0.7 * ratio + (isContraction ? 0 : 0.4 * Re * (ratio - 1));
  const usualWide = Math.min(1e4, Math.ceil(10 * ratio + 2 * (vortexReach - 0.7 * ratio)));
  const usualNarrow = Math.min(1e4, Math.ceil(isContraction ? 40 + 10 * Wi + Re / 2 : 20));
  const {
    upstream = isContraction ? usualWide : usualNarrow,
    downstream = isContraction ? usualNarrow : usualWide,
  } = spec;
  const [before, after] = [
    { length: upstream, end: 'inlet' },
    { length: downstream, end: 'outlet' },
  ];
  const shape = {
    ratio,
    vortexReach,
    aspect: wallAspect(spec, model, oneSided ? 6 : 3),
    Wi,
    oneSided,
    isMeshless,
    wide: isContraction ? before : after,
    narrow: isContraction ? after : before,
  };
  const blocksAt = (size: number): Block[] => {
    const upper = contractionBlocks(shape, size).map((block) =>
      isContraction ? block : reflected(block, 'y'),
    );
    return spec.symmetric ? upper : bothHalves(upper);
  };
  const [left, right] = isContraction ? [1.5 * ratio, 0.75 * ratio] : [0.75 * ratio, ratio + vortexReach];
  const domain: Domain = {
    ...blockMeshes(blocksAt),
    ...(isMeshless && { solver: networksOn(blocksAt) }),
    conditions: new Map(channelConditions(isContraction ? 1 / ratio : 1, isHalf)),
    loads: [{ key: 'flowRate', boundary: 'outlet', load: 'flowRate', factor: isHalf ? 2 : 1 }],
    // A network's vorticity on a wall ripples by as much as the vortex's own.
    gauges: isMeshless ? [] : [vortexLength(shape, isContraction ? -1 : 1)],
    isHalf,
    view: [-Math.min(upstream, left), Math.min(downstream, right), spec.symmetric ? 0 : -ratio, ratio],
    shearRate: oneSided ? 12 : 6,
    longestStep: 0.08,
    isSingular: Wi > 0,
    warnings: isContraction || oneSided ? [] : symmetryWarnings(spec, 15),
  };
  const flow = planeFlow(spec, model, domain, 1 / 9);
  return { ...flow, defaults: { ...flow.defaults, upstream, downstream } };
}

export const contraction = defineFlow({
  schema: variant('contraction', { ...stepShape, solver }),
  summary: 'From a wide channel into a narrow one',
  create: (spec, model) => stepFlow(spec, model, true),
});

export const expansion = defineFlow({
  schema: variant('expansion', stepShape),
  summary: 'From a narrow channel into a wide one',
  create: (spec, model) => stepFlow(spec, model, false),
});
