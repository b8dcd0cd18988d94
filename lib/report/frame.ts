// A part of a mesh as it lies on the page, with its curved cells cut into flat facets.
import { NODES_PER_CELL, cellCount, type Point } from '../mesh/mesh.js';
import { at, clamp } from '../numeric.js';
import type { ResultMesh } from '../result.js';

/** The room for a map, in points of the page. */
export const LARGEST_MAP = { width: 900, height: 400 };
/** A curve of straight pieces this many points long looks smooth. */
const FACET_SIZE = 3;
const MOST_FACETS = 300_000;
const MOST_DIVISIONS = 48;

export type View = ResultMesh['view'];

export interface Frame {
  mesh: ResultMesh;
  view: View;
  width: number;
  height: number;
  /** x and y of each node on the page, where y points down. */
  x: Float64Array;
  y: Float64Array;
  /** The cells that may reach into the view. */
  cells: number[];
  /** Into how many pieces each side is cut. It is the same for all, so that facets meet without gaps. */
  divisions: number;
  /** The corners of the facets, as places in the reference cell. */
  lattice: Point[];
  /** Three indices into the lattice for each facet, anticlockwise. */
  facets: [number, number, number][];
}

export function nodesOf({ cells }: ResultMesh, cell: number): Uint32Array {
  return cells.subarray(NODES_PER_CELL * cell, NODES_PER_CELL * (cell + 1));
}

/** The quadratic through a cell's nodal values, at (r, s) in the reference cell (0, 0), (1, 0), (0, 1). */
export function interpolate(
  { cells }: ResultMesh,
  values: Float64Array,
  cell: number,
  r: number,
  s: number,
): number {
  const value = (node: number): number => values[cells[NODES_PER_CELL * cell + node] ?? NaN] ?? NaN;
  const t = 1 - r - s;
  const fromCorners = t * (2 * t - 1) * value(0) + r * (2 * r - 1) * value(1) + s * (2 * s - 1) * value(2);
  return fromCorners + 4 * (t * r * value(3) + r * s * value(4) + s * t * value(5));
}

/** A nodal field at the corners of one cell's facets. */
export function onLattice({ mesh, lattice }: Frame, values: Float64Array, cell: number): number[] {
  return lattice.map(([r, s]) => interpolate(mesh, values, cell, r, s));
}

function subdivide(divisions: number): Pick<Frame, 'lattice' | 'facets'> {
  const lattice: Point[] = [];
  const facets: Frame['facets'] = [];
  for (let row = 0; row <= divisions; row++) {
    const rowLength = divisions + 1 - row;
    for (let column = 0; column < rowLength; column++) {
      const here = lattice.length;
      const above = here + rowLength;
      lattice.push([column / divisions, row / divisions]);
      if (column < rowLength - 1) facets.push([here, here + 1, above]);
      if (column < rowLength - 2) facets.push([here + 1, above + 1, above]);
    }
  }
  return { lattice, facets };
}

/** The size of a cell along one axis, or nothing if it lies wholly off the page. */
function visibleExtent(nodes: Uint32Array, coordinates: Float64Array, end: number): number | undefined {
  const places = Array.from(nodes, (node) => at(coordinates, node));
  const [low, high] = [Math.min(...places), Math.max(...places)];
  // A quadratic overshoots its nodal values by at most a third of their range.
  const bulge = (high - low) / 3;
  return high + bulge >= 0 && low - bulge <= end ? high - low : undefined;
}

/** The view at its true aspect ratio, as large as fits. */
export function frameOf(mesh: ResultMesh, view: View): Frame {
  const [xMin, xMax, yMin, yMax] = view;
  const scale = Math.min(LARGEST_MAP.width / (xMax - xMin), LARGEST_MAP.height / (yMax - yMin));
  const [width, height] = [scale * (xMax - xMin), scale * (yMax - yMin)];
  const everyNode = { length: mesh.nodes.length / 2 };
  const x = Float64Array.from(everyNode, (_, node) => scale * (at(mesh.nodes, 2 * node) - xMin));
  const y = Float64Array.from(everyNode, (_, node) => scale * (yMax - at(mesh.nodes, 2 * node + 1)));

  const cells = [];
  let largestCell = 0;
  for (let cell = 0; cell < cellCount(mesh); cell++) {
    const across = visibleExtent(nodesOf(mesh, cell), x, width);
    const down = visibleExtent(nodesOf(mesh, cell), y, height);
    if (across === undefined || down === undefined) continue;
    cells.push(cell);
    largestCell = Math.max(largestCell, across, down);
  }
  const wanted = Math.min(largestCell / FACET_SIZE, Math.sqrt(MOST_FACETS / cells.length));
  const divisions = clamp(Math.ceil(wanted), 2, MOST_DIVISIONS);
  return { mesh, view, width, height, x, y, cells, divisions, ...subdivide(divisions) };
}
