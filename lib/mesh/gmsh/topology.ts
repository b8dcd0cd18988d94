// How the cells join: they must form one sheet, with at most two at each side.

import { at } from '../../numeric.js';
import { type Point, SIDES_PER_CELL } from '../mesh.js';
import { cellOfSide, middleOfSide, startOfSide } from '../sides.js';
import { describePoint, MeshFault } from './fault.js';
import type { Triangles } from './triangulate.js';

const NONE = -1;

export interface Topology {
  outerSides: Uint32Array;
  /** The outer side whose middle is this node, if there is one. */
  outerSideAt: (middle: number) => number | undefined;
}

/** For each side, the same side of the neighbouring cell; and for each middle node, its first side. */
function pairSides(
  { cells, elementTags }: Triangles,
  points: readonly Point[],
): { twins: Int32Array; sideAtNode: Int32Array } {
  const twins = new Int32Array(SIDES_PER_CELL * elementTags.length).fill(NONE);
  const sideAtNode = new Int32Array(points.length).fill(NONE);
  for (let side = 0; side < twins.length; side++) {
    const middle = middleOfSide(cells, side);
    const first = at(sideAtNode, middle);
    if (first === NONE) {
      sideAtNode[middle] = side;
    } else if (at(twins, first) === NONE) {
      twins[first] = side;
      twins[side] = first;
    } else {
      const tags = [first, at(twins, first), side].map((each) => at(elementTags, cellOfSide(each)));
      const place = describePoint(at(points, middle));
      throw new MeshFault(
        `the side at ${place} is shared by more than two cells: elements ${tags.join(', ')}. Remove the surface that overlaps`,
      );
    }
  }
  return { twins, sideAtNode };
}

/** Anticlockwise neighbours pass along their side in opposite directions, unless they lie on each other. */
function checkOverlap({ cells, elementTags }: Triangles, points: readonly Point[], twins: Int32Array): void {
  twins.forEach((twin, side) => {
    if (twin === NONE || startOfSide(cells, side) !== startOfSide(cells, twin)) return;
    const tags = [side, twin].map((each) => at(elementTags, cellOfSide(each)));
    const place = describePoint(at(points, middleOfSide(cells, side)));
    throw new MeshFault(
      `elements ${tags.join(' and ')} overlap at ${place}: one is inverted. Check that no surface covers another`,
    );
  });
}

function checkConnected(
  { cells, elementTags }: Triangles,
  points: readonly Point[],
  twins: Int32Array,
): void {
  const isReached = new Uint8Array(elementTags.length);
  const pending = [0];
  for (let cell = pending.pop(); cell !== undefined; cell = pending.pop()) {
    if (isReached[cell]) continue;
    isReached[cell] = 1;
    for (let side = 0; side < SIDES_PER_CELL; side++) {
      const twin = at(twins, SIDES_PER_CELL * cell + side);
      if (twin !== NONE) pending.push(cellOfSide(twin));
    }
  }
  const stranded = isReached.indexOf(0);
  if (stranded < 0) return;
  const place = describePoint(at(points, startOfSide(cells, SIDES_PER_CELL * stranded)));
  throw new MeshFault(
    `the mesh is in disconnected pieces: element ${at(elementTags, stranded)}, at ${place}, is not joined to ` +
      `element ${at(elementTags, 0)}. Surfaces that touch must share their curves, or their nodes are ` +
      'duplicated: use Coherence or BooleanFragments in gmsh',
  );
}

export function checkedTopology(triangles: Triangles, points: readonly Point[]): Topology {
  const { twins, sideAtNode } = pairSides(triangles, points);
  checkOverlap(triangles, points, twins);
  checkConnected(triangles, points, twins);
  const isOuter = (side: number): boolean => twins[side] === NONE;
  return {
    outerSides: Uint32Array.from(twins.keys()).filter(isOuter),
    outerSideAt: (middle) => {
      const side = at(sideAtNode, middle);
      return isOuter(side) ? side : undefined;
    },
  };
}
