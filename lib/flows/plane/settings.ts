// A mesh and its conditions as the settings of native/flow/mesh.hpp and plane_flow.hpp.
import { NODES_PER_CELL, cellCount, type Mesh, type Point } from '../../mesh/mesh.js';
import { pairPeriodicSides } from '../../mesh/periodic.js';
import { chordOf, nodesOfSide, pointOf } from '../../mesh/sides.js';
import type { Settings } from '../../native/addon.js';
import { sum } from '../../numeric.js';
import type { Condition, Domain } from './domain.js';

const KINDS: readonly Condition['kind'][] = ['wall', 'inflow', 'outflow', 'symmetry', 'periodic'];
export const POINTS_PER_CELL = 6;
const POINTS_PER_INFLOW_SIDE = 3;
const AT_REST: Point = [0, 0];

export function sidesOf(mesh: Mesh, boundary: string): Uint32Array {
  return mesh.boundaries.get(boundary) ?? new Uint32Array(0);
}

export function materialPoints(mesh: Mesh, { conditions }: Domain): number {
  let points = POINTS_PER_CELL * cellCount(mesh);
  for (const [name, { kind }] of conditions) {
    if (kind === 'inflow') points += POINTS_PER_INFLOW_SIDE * sidesOf(mesh, name).length;
  }
  return points;
}

/**
 * The velocity of each node on a wall. Where it differs from that of the next wall, or crosses a line of
 * symmetry, it is zero, since any other would let fluid through. Such a wall is torn.
 */
export function wallVelocities(
  mesh: Mesh,
  conditions: Domain['conditions'],
): { velocity: Float64Array; torn: Set<string> } {
  const velocity = new Float64Array(mesh.nodes.length);
  const claims = new Map<number, { wall: string; velocity: Point }>();
  const torn = new Set<string>();
  for (const [wall, condition] of conditions) {
    if (condition.kind !== 'wall') continue;
    for (const side of sidesOf(mesh, wall)) {
      for (const node of nodesOfSide(mesh.cells, side)) {
        const own = condition.velocityAt?.(pointOf(mesh, node)) ?? AT_REST;
        const first = claims.get(node) ?? { wall, velocity: own };
        const jump = Math.hypot(own[0] - first.velocity[0], own[1] - first.velocity[1]);
        const isTorn = jump > 1e-9 * Math.hypot(...own, ...first.velocity);
        if (isTorn) torn.add(wall).add(first.wall);
        claims.set(node, first);
        velocity.set(isTorn ? AT_REST : own, 2 * node);
      }
    }
  }
  for (const [name, { kind }] of conditions) {
    for (const side of kind === 'symmetry' ? sidesOf(mesh, name) : []) {
      const [x, y] = chordOf(mesh, side);
      for (const node of nodesOfSide(mesh.cells, side)) {
        const {
          wall,
          velocity: [u, v],
        } = claims.get(node) ?? { wall: name, velocity: AT_REST };
        if (Math.abs(u * y - v * x) <= 1e-3 * Math.hypot(u, v) * Math.hypot(x, y)) continue;
        torn.add(wall);
        velocity.set(AT_REST, 2 * node);
      }
    }
  }
  return { velocity, torn };
}

/** The quadratic map of a cell takes the middle of the reference triangle there. */
function centreOf(mesh: Mesh, cell: number): Point {
  const nodes = mesh.cells.subarray(NODES_PER_CELL * cell, NODES_PER_CELL * (cell + 1));
  const along = (axis: 0 | 1): number =>
    sum(Array.from(nodes, (node, i) => ((i < 3 ? -1 : 4) * pointOf(mesh, node)[axis]) / 9));
  return [along(0), along(1)];
}

export function meshSettings(mesh: Mesh, { conditions, startRateAt }: Domain): Settings {
  const boundaries: number[] = [];
  const boundarySides: number[] = [];
  [...conditions].forEach(([name, condition], index) => {
    const speed = condition.kind === 'inflow' ? condition.speed : 0;
    const centre = (condition.kind === 'wall' ? condition.centre : undefined) ?? [0, 0];
    boundaries.push(KINDS.indexOf(condition.kind), speed, ...centre);
    const partners = condition.kind === 'periodic' ? pairPeriodicSides(mesh, name, condition.partner) : [];
    sidesOf(mesh, name).forEach((side, i) => boundarySides.push(side, index, partners[i] ?? -1));
  });
  return {
    nodes: mesh.nodes,
    cells: Float64Array.from(mesh.cells),
    boundaries: Float64Array.from(boundaries),
    boundarySides: Float64Array.from(boundarySides),
    wallVelocity: wallVelocities(mesh, conditions).velocity,
    startRates: startRateAt
      ? Float64Array.from({ length: cellCount(mesh) }, (_, cell) => startRateAt(centreOf(mesh, cell)))
      : new Float64Array(0),
  };
}
