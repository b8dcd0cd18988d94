// Uniform refinement. The new nodes of a cell form a lattice (i, j) with i + j ≤ 2 × parts, whose axes run
// from corner 0 to corners 1 and 2.

import { at } from '../numeric.js';
import { cellCount, type Mesh, NODES_PER_CELL, SIDES_PER_CELL } from './mesh.js';
import { cellOfSide, endOfSide, middleOfSide, startOfSide } from './sides.js';

/** How any one cell is divided. */
interface Pattern {
  /** Lattice steps along a side. */
  steps: number;
  /** The lattice points of each new cell. */
  cells: number[];
  /** The lattice points along each side, from its start to its end. */
  rims: number[][];
  /** The new sides that make up each old one. */
  sides: [number[], number[], number[]];
  /** The inner lattice points, with the weights of the old cell's six nodes there. */
  inner: { point: number; weights: number[] }[];
}

function shapeFunctions(u: number, v: number): number[] {
  const w = 1 - u - v;
  return [w * (2 * w - 1), u * (2 * u - 1), v * (2 * v - 1), 4 * w * u, 4 * u * v, 4 * v * w];
}

function patternOf(parts: number): Pattern {
  const steps = 2 * parts;
  const point = (i: number, j: number): number => j * (steps + 1) + i;
  const along = Array.from({ length: steps + 1 }, (_, k) => k);
  const rims = [
    along.map((k) => point(k, 0)),
    along.map((k) => point(steps - k, k)),
    along.map((k) => point(0, steps - k)),
  ];
  const pattern: Pattern = { steps, rims, cells: [], sides: [[], [], []], inner: [] };

  /** With `turn` -1, the cell is turned through half a circle. */
  const addCell = (i: number, j: number, turn: number): void => {
    pattern.cells.push(point(i, j), point(i + 2 * turn, j), point(i, j + 2 * turn));
    pattern.cells.push(point(i + turn, j), point(i + turn, j + turn), point(i, j + turn));
  };
  for (let j = 0; j < steps; j += 2) {
    for (let i = 0; i + j < steps; i += 2) {
      const firstSide = (SIDES_PER_CELL * pattern.cells.length) / NODES_PER_CELL;
      const endsRow = i + j + 2 === steps;
      if (j === 0) pattern.sides[0].push(firstSide);
      if (endsRow) pattern.sides[1].push(firstSide + 1);
      if (i === 0) pattern.sides[2].unshift(firstSide + 2);
      addCell(i, j, 1);
      if (!endsRow) addCell(i + 2, j + 2, -1);
    }
  }
  for (let j = 1; j < steps; j++) {
    for (let i = 1; i + j < steps; i++) {
      pattern.inner.push({ point: point(i, j), weights: shapeFunctions(i / steps, j / steps) });
    }
  }
  return pattern;
}

/** The nodes of the finer mesh. The old ones keep their numbers. */
class FineNodes {
  readonly coordinates: Float64Array;
  private count: number;
  /** The first new node of each side, under the side's middle node; 0 until the side is met. */
  private readonly firstOnSide: Uint32Array;

  constructor(
    private readonly mesh: Mesh,
    private readonly pattern: Pattern,
  ) {
    this.count = mesh.nodes.length / 2;
    this.firstOnSide = new Uint32Array(this.count);
    const isMiddle = new Uint8Array(this.count);
    for (let side = 0; side < SIDES_PER_CELL * cellCount(mesh); side++)
      isMiddle[middleOfSide(mesh.cells, side)] = 1;
    const sideCount = isMiddle.reduce((total, flag) => total + flag, 0);
    const added = sideCount * (pattern.steps - 2) + cellCount(mesh) * pattern.inner.length;
    this.coordinates = new Float64Array(2 * (this.count + added));
    this.coordinates.set(mesh.nodes);
  }

  /** Puts the nodes of one side into a cell's lattice. */
  fillRim(side: number, lattice: Uint32Array): void {
    const { steps, rims } = this.pattern;
    const start = startOfSide(this.mesh.cells, side);
    const middle = middleOfSide(this.mesh.cells, side);
    // The side's second cell passes along it in the opposite direction.
    const isShared = at(this.firstOnSide, middle) > 0;
    if (!isShared) this.addSide(start, middle, endOfSide(this.mesh.cells, side));
    const first = at(this.firstOnSide, middle);
    const rim = at(rims, side % SIDES_PER_CELL);
    lattice[at(rim, 0)] = start;
    lattice[at(rim, steps / 2)] = middle;
    for (let k = 1, node = first; k < steps; k++) {
      if (2 * k !== steps) lattice[at(rim, isShared ? steps - k : k)] = node++;
    }
  }

  fillInside(cell: number, lattice: Uint32Array): void {
    const { nodes, cells } = this.mesh;
    for (const { point, weights } of this.pattern.inner) {
      let x = 0;
      let y = 0;
      for (let k = 0; k < NODES_PER_CELL; k++) {
        const node = at(cells, NODES_PER_CELL * cell + k);
        x += at(weights, k) * at(nodes, 2 * node);
        y += at(weights, k) * at(nodes, 2 * node + 1);
      }
      lattice[point] = this.add(x, y);
    }
  }

  private addSide(start: number, middle: number, end: number): void {
    const { nodes } = this.mesh;
    const { steps } = this.pattern;
    // In differences, so that a side along an axis stays exactly on it.
    const parabola = (t: number, axis: number): number => {
      const centre = at(nodes, 2 * middle + axis);
      const back = at(nodes, 2 * start + axis) - centre;
      const ahead = at(nodes, 2 * end + axis) - centre;
      return centre + (t * (ahead - back) + t * t * (ahead + back)) / 2;
    };
    this.firstOnSide[middle] = this.count;
    for (let k = 1; k < steps; k++) {
      const t = (2 * k - steps) / steps;
      if (t !== 0) this.add(parabola(t, 0), parabola(t, 1));
    }
  }

  private add(x: number, y: number): number {
    this.coordinates[2 * this.count] = x;
    this.coordinates[2 * this.count + 1] = y;
    return this.count++;
  }
}

function divideSides(sides: Uint32Array, pattern: Pattern): Uint32Array {
  const parts = pattern.steps / 2;
  return Uint32Array.from({ length: parts * sides.length }, (_, i) => {
    const side = at(sides, Math.floor(i / parts));
    const firstSide = SIDES_PER_CELL * parts ** 2 * cellOfSide(side);
    return firstSide + at(at(pattern.sides, side % SIDES_PER_CELL), i % parts);
  });
}

/**
 * Divides each cell into parts² through its own quadratic map, so the geometry is unchanged.
 * The old nodes keep their numbers, and cell c becomes those from c × parts² on.
 */
export function subdivide(mesh: Mesh, parts: number): Mesh {
  if (!Number.isInteger(parts) || parts < 1) throw new RangeError(`Cannot divide a side into ${parts} parts`);
  if (parts === 1) return mesh;
  const pattern = patternOf(parts);
  const nodes = new FineNodes(mesh, pattern);
  const cells = new Uint32Array(cellCount(mesh) * pattern.cells.length);
  const lattice = new Uint32Array((pattern.steps + 1) ** 2);
  let filled = 0;
  for (let cell = 0; cell < cellCount(mesh); cell++) {
    for (let side = 0; side < SIDES_PER_CELL; side++) nodes.fillRim(SIDES_PER_CELL * cell + side, lattice);
    nodes.fillInside(cell, lattice);
    for (const point of pattern.cells) cells[filled++] = at(lattice, point);
  }
  const boundaries = new Map([...mesh.boundaries].map(([key, sides]) => [key, divideSides(sides, pattern)]));
  return { nodes: nodes.coordinates, cells, boundaries };
}
