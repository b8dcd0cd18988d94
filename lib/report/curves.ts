// Curves on the page: the contours of a field, and the outline of the mesh.
import { SIDES_PER_CELL, cellCount, type Point } from '../mesh/mesh.js';
import { at, linspace } from '../numeric.js';
import type { ResultMesh } from '../result.js';
import { nodesOf, onLattice, type Frame } from './frame.js';

/** Points of a contour closer than this add to the file and not to the picture. */
const LEAST_STEP = 2;
/** Ends that agree to this fraction of a point are the same. */
const JOINT = 1e-6;

export type Curve = Point[];
type Side = [from: number, middle: number, to: number];

/** Joins pieces that run the same way, end to start. */
function join(pieces: readonly Curve[]): Curve[] {
  const keyOf = ([x, y]: Point): string => `${Math.round(x / JOINT)} ${Math.round(y / JOINT)}`;
  const startOf = (piece: Curve): string => keyOf(at(piece, 0));
  const endOf = (piece: Curve): string => keyOf(at(piece, piece.length - 1));
  const unused = new Set(pieces.filter((piece) => startOf(piece) !== endOf(piece)));
  const byStart = new Map([...unused].map((piece) => [startOf(piece), piece]));
  const ends = new Set([...unused].map(endOf));
  // Open curves are followed from their beginnings; what then remains is closed.
  const beginnings = [...unused].filter((piece) => !ends.has(startOf(piece)));

  const curves = [];
  for (const first of [...beginnings, ...unused]) {
    const curve = [at(first, 0)];
    let piece: Curve | undefined = first;
    while (piece && unused.delete(piece)) {
      curve.push(...piece.slice(1));
      piece = byStart.get(endOf(piece));
    }
    if (curve.length > 1) curves.push(curve);
  }
  return curves;
}

function thin(curve: Curve): Curve {
  const kept = [at(curve, 0)];
  for (const [x, y] of curve.slice(1, -1)) {
    const [lastX, lastY] = at(kept, kept.length - 1);
    if (Math.hypot(x - lastX, y - lastY) >= LEAST_STEP) kept.push([x, y]);
  }
  return [...kept, at(curve, curve.length - 1)];
}

/** Where each facet of a cell crosses the level, with the higher values always on the same hand. */
function crossings(frame: Frame, cell: number, heights: readonly number[], level: number): Curve[] {
  const isAbove = heights.map((height) => height > level);
  if (!isAbove.includes(true) || !isAbove.includes(false)) return [];
  const [x, y] = [onLattice(frame, frame.x, cell), onLattice(frame, frame.y, cell)];
  const between = (low: number, high: number): Point => {
    const share = (level - at(heights, low)) / (at(heights, high) - at(heights, low));
    return [at(x, low) + share * (at(x, high) - at(x, low)), at(y, low) + share * (at(y, high) - at(y, low))];
  };
  const pieces = [];
  for (const facet of frame.facets) {
    let rising: Point | undefined;
    let falling: Point | undefined;
    for (let side = 0; side < SIDES_PER_CELL; side++) {
      const [from, to] = [at(facet, side), at(facet, (side + 1) % SIDES_PER_CELL)];
      if (!isAbove[from] && isAbove[to]) rising = between(from, to);
      if (isAbove[from] && !isAbove[to]) falling = between(to, from);
    }
    if (rising && falling) pieces.push([rising, falling]);
  }
  return pieces;
}

export function contours(
  frame: Frame,
  values: Float64Array,
  levels: readonly number[],
  cells = frame.cells,
): Curve[] {
  const byLevel = levels.map((level) => ({ level, pieces: [] as Curve[] }));
  for (const cell of cells) {
    const heights = onLattice(frame, values, cell);
    if (!heights.every(Number.isFinite)) continue;
    for (const { level, pieces } of byLevel) pieces.push(...crossings(frame, cell, heights, level));
  }
  return byLevel.flatMap(({ pieces }) => join(pieces)).map(thin);
}

/** The sides that belong to one cell only, which their middle nodes tell. */
export function outerSides(mesh: ResultMesh): Side[] {
  const byMiddle = new Map<number, Side>();
  for (let cell = 0; cell < cellCount(mesh); cell++) {
    const nodes = nodesOf(mesh, cell);
    for (let side = 0; side < SIDES_PER_CELL; side++) {
      const middle = at(nodes, SIDES_PER_CELL + side);
      if (byMiddle.has(middle)) byMiddle.delete(middle);
      else byMiddle.set(middle, [at(nodes, side), middle, at(nodes, (side + 1) % SIDES_PER_CELL)]);
    }
  }
  return [...byMiddle.values()];
}

export function outline({ mesh, x, y, cells, divisions }: Frame): Curve[] {
  const visible = new Set(cells.flatMap((cell) => [...nodesOf(mesh, cell)]));
  const along = (values: Float64Array, [from, middle, to]: Side, t: number): number =>
    (1 - t) * (1 - 2 * t) * at(values, from) +
    4 * t * (1 - t) * at(values, middle) +
    t * (2 * t - 1) * at(values, to);
  const trace = (side: Side): Curve =>
    Array.from(linspace(0, 1, divisions + 1), (t) => [along(x, side, t), along(y, side, t)]);
  const sides = outerSides(mesh).filter(([, middle]) => visible.has(middle));
  return join(sides.map(trace).map(thin));
}
