// Any region, from a gmsh file.
import { z } from 'zod';

import { pair, variant } from '../../../case/fields.js';
import { describeValue, unexpected } from '../../../case/validate.js';
import { LIMITS } from '../../../limits.js';
import { cellCount, type Mesh } from '../../../mesh/mesh.js';
import { chordOf, middlePointOf } from '../../../mesh/sides.js';
import { subdivide } from '../../../mesh/subdivide.js';
import { hasReentrantCorner, loopsTouched } from '../../../mesh/outline.js';
import { sum } from '../../../numeric.js';
import { defineFlow } from '../../flow.js';
import type { Domain, LoadGauge } from '../domain.js';
import { planeShape } from '../parameters.js';
import { planeFlow } from '../plane-flow.js';
import { sidesOf, wallVelocities } from '../settings.js';
import { boundaries, checkConditions, conditionsOf } from './mesh-conditions.js';

const schema = variant('mesh', {
  ...planeShape,
  file: z.string({ error: 'the path of a gmsh file' }).min(1, { error: 'the path of a gmsh file' }),
  boundaries,
  force: pair
    .optional()
    .describe('A body force, such as minus the mean pressure gradient of a periodic flow'),
});

/** Into how many parts a side is cut at each level: 1, 2, 3, 4, 6, 8, 12 and so on. */
function partsAt(level: number): number {
  return level === 0 ? 1 : (level % 2 === 1 ? 2 : 3) * 2 ** Math.floor((level - 1) / 2);
}

function extentOf({ nodes }: Mesh): Domain['view'] {
  const view: Domain['view'] = [Infinity, -Infinity, Infinity, -Infinity];
  nodes.forEach((value, i) => {
    const [low, high] = i % 2 === 0 ? ([0, 1] as const) : ([2, 3] as const);
    view[low] = Math.min(view[low], value);
    view[high] = Math.max(view[high], value);
  });
  return view;
}

/** A rate of the flow: the fastest boundary's speed, or the one that the force gives, over the shortest length. */
function typicalRate(mesh: Mesh, conditions: Domain['conditions'], force: number): number {
  const [left, right, bottom, top] = extentOf(mesh);
  let length = Math.min(right - left, top - bottom);
  let speed = (force * length ** 2) / 8;
  for (const [name, condition] of conditions) {
    const sides = Array.from(sidesOf(mesh, name));
    if (condition.kind === 'inflow') speed = Math.max(speed, 1.5 * condition.speed);
    if (condition.kind !== 'wall') continue;
    length = Math.min(length, sum(sides.map((side) => Math.hypot(...chordOf(mesh, side)))) / 2);
    for (const side of sides)
      speed = Math.max(speed, Math.hypot(...(condition.velocityAt?.(middlePointOf(mesh, side)) ?? [0])));
  }
  return speed / length;
}

/** @param torn The walls at whose ends the velocity jumps, so that the force is infinite. */
function loadsOf(conditions: Domain['conditions'], torn: ReadonlySet<string>): LoadGauge[] {
  return [...conditions].flatMap(([boundary, { kind }]) => {
    if (kind === 'symmetry' || torn.has(boundary)) return [];
    const loads = kind === 'wall' ? (['drag', 'lift', 'torque'] as const) : (['flowRate'] as const);
    return loads.map((load) => ({ key: `${load}@${boundary}`, boundary, load, factor: 1 }));
  });
}

export const mesh = defineFlow({
  schema,
  summary: 'In any region, from a gmsh file',
  async create(spec, model, _field, signal) {
    const { refine = 0, force } = spec;
    if (refine < 0)
      throw unexpected('flow.refine', 'at least 0, since a mesh from a file cannot be coarsened', refine);
    const conditions = conditionsOf(spec.boundaries);
    const { nameBoundaries, readGmsh } = await import('../../../mesh/gmsh/index.js');
    const given = nameBoundaries(
      await readGmsh(spec.file, 'flow.file', signal),
      [...conditions.keys()],
      'flow.boundaries',
    );
    checkConditions(given, conditions, force);
    if (spec.refine === undefined && 4 * cellCount(given) > LIMITS.cells) {
      const remedy = 'Set flow.refine to 0 to run it as it is, with no estimate of its error';
      throw unexpected(
        'flow.file',
        `at most ${LIMITS.cells / 4} cells, so that it can be refined`,
        cellCount(given),
        remedy,
      );
    }
    const { torn } = wallVelocities(given, conditions);
    const openings = [...conditions].filter(([, { kind }]) => kind === 'inflow' || kind === 'outflow');
    const hasSources =
      loopsTouched(
        given,
        openings.flatMap(([name]) => [...sidesOf(given, name)]),
      ) > 1;
    const rate = typicalRate(given, conditions, Math.hypot(...(force ?? [0])));
    const domain: Domain = {
      meshAt: (level) => subdivide(given, Math.round(2 ** level)),
      cellsAt: (level) => cellCount(given) * Math.round(2 ** level) ** 2,
      refineAt: (level) => Number(Math.log2(partsAt(level)).toFixed(3)),
      firstLevel: 1,
      conditions,
      ...(force && { forceAt: () => force, isForceSteady: true }),
      loads: loadsOf(conditions, torn),
      gauges: [],
      isHalf: false,
      view: extentOf(given),
      shearRate: 4 * rate,
      longestStep: 0.2 / rate,
      isSingular: torn.size > 0 || hasReentrantCorner(given),
      hasSources,
      warnings: [
        ...[...torn].map(
          (wall) =>
            `The force on ${describeValue(wall)} is left out: it is infinite where the boundary's velocity jumps.`,
        ),
        ...(hasSources
          ? ['The stream function is left out: there is none where fluid passes through a hole.']
          : []),
      ],
    };
    return planeFlow(spec, model, domain);
  },
});
