// From the faces of a file to valid, anticlockwise triangles of second order.

import { at } from '../../numeric.js';
import type { Point } from '../mesh.js';
import type { Element } from './contents.js';
import { describePoint, MeshFault } from './fault.js';
import type { NodeTable } from './node-table.js';
import { centreShift, halfway, type Outline, quality, signedArea, squaredSize } from './shape.js';

export interface Triangles {
  /** As in `Mesh`. */
  cells: Uint32Array;
  /** The tag of the element that each cell came from. */
  elementTags: number[];
}

/** Below this, a cell's area or Jacobian is lost in rounding, relative to its squared size. */
const LEAST_QUALITY = 1e-12;
/** The second diagonal must be better by this factor, so that rounding does not choose for a rectangle. */
const CLEARLY_BETTER = 1 + 1e-6;

/** An outline in the opposite direction, from the same corner. */
const REVERSED = { triangle: [0, 2, 1, 5, 4, 3], quadrangle: [0, 3, 2, 1, 7, 6, 5, 4] };
/** The two ways to halve a quadrangle. Node 8 is the middle of the diagonal. */
// prettier-ignore
const CUTS = [
  { ends: [0, 2], halves: [[0, 1, 2, 4, 5, 8], [0, 2, 3, 8, 6, 7]] },
  { ends: [1, 3], halves: [[0, 1, 3, 4, 8, 7], [1, 2, 3, 5, 6, 8]] },
] as const;

const pick = <T>(items: readonly T[], indices: readonly number[]): T[] => indices.map((i) => at(items, i));

function badElement(face: Element, outline: Outline, problem: string): MeshFault {
  return new MeshFault(`element ${face.tag}, at ${describePoint(at(outline, 0))}, ${problem}`);
}

function checkQuality(face: Element, outline: Outline, value: number): void {
  if (value > LEAST_QUALITY) return;
  const remedy = 'Refine the mesh there, or set Mesh.HighOrderOptimize = 2 if it is curved';
  throw badElement(face, outline, `folds over itself: its Jacobian is not positive everywhere. ${remedy}`);
}

/** Whether each face runs clockwise, which all the faces of one surface must agree on. */
function findClockwise(
  faces: readonly Element[],
  outlines: readonly number[][],
  table: NodeTable,
): boolean[] {
  const areaOfSurface = new Map<number, number>();
  const areas = faces.map((face, i) => {
    const outline = table.pointsOf(at(outlines, i));
    const area = signedArea(outline);
    const hasArea = Math.abs(area) > LEAST_QUALITY * squaredSize(outline);
    if (!hasArea) throw badElement(face, outline, 'is degenerate: it has no area. Mesh the surface again');
    areaOfSurface.set(face.entity, (areaOfSurface.get(face.entity) ?? 0) + area);
    return area;
  });
  return faces.map((face, i) => {
    const isClockwise = at(areas, i) < 0;
    const isSurfaceClockwise = (areaOfSurface.get(face.entity) ?? 0) < 0;
    if (isClockwise === isSurfaceClockwise) return isClockwise;
    const problem = 'is inverted relative to the rest of its surface. Refine the mesh there';
    throw badElement(face, table.pointsOf(at(outlines, i)), problem);
  });
}

/**
 * The diagonal bends as much as the sides do, so a straight quadrangle gives straight triangles.
 * A ninth node is not needed for that, and has no bearing on the shape of the domain.
 */
function halveQuadrangle(face: Element, nodes: readonly number[], table: NodeTable): number[][] {
  const outline = table.pointsOf(nodes);
  const [dx, dy] = centreShift(outline);
  const options = CUTS.map(({ ends, halves }) => {
    const [x, y] = halfway(at(outline, ends[0]), at(outline, ends[1]));
    const middle: Point = [x + dx, y + dy];
    const worst = Math.min(...halves.map((half) => quality(pick([...outline, middle], half))));
    return { halves, middle, worst: Number.isNaN(worst) ? -Infinity : worst };
  });
  const best = options.reduce((first, second) =>
    second.worst > CLEARLY_BETTER * first.worst ? second : first,
  );
  checkQuality(face, outline, best.worst);
  const withMiddle = [...nodes, table.add(best.middle)];
  return best.halves.map((half) => pick(withMiddle, half));
}

function checkedTriangle(face: Element, nodes: number[], table: NodeTable): number[] {
  const outline = table.pointsOf(nodes);
  checkQuality(face, outline, quality(outline));
  return nodes;
}

export function triangulate(faces: readonly Element[], table: NodeTable): Triangles {
  const outlines = faces.map((face) => table.outlineOf(face));
  const clockwise = findClockwise(faces, outlines, table);
  const cells: number[] = [];
  const elementTags: number[] = [];
  for (const [i, face] of faces.entries()) {
    const shape = face.type.corners === 3 ? 'triangle' : 'quadrangle';
    const nodes = at(clockwise, i) ? pick(at(outlines, i), REVERSED[shape]) : at(outlines, i);
    const triangles =
      shape === 'triangle' ? [checkedTriangle(face, nodes, table)] : halveQuadrangle(face, nodes, table);
    for (const triangle of triangles) {
      cells.push(...triangle);
      elementTags.push(face.tag);
    }
  }
  return { cells: Uint32Array.from(cells), elementTags };
}
