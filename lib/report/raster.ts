// Where in the mesh each pixel of a map lies.
import { cellCount } from '../mesh/mesh.js';
import { at, clamp } from '../numeric.js';
import { interpolate, nodesOf, onLattice, type Frame } from './frame.js';

/** Pixels for each point of the page, so that a map is sharp on a dense screen. */
const DENSITY = 2;
const OUTSIDE = -1;
/** A pixel on the side between two facets must not be lost to rounding. */
const OVERLAP = 1e-9;

interface Corner {
  x: number;
  y: number;
  r: number;
  s: number;
}

export class Raster {
  readonly columns: number;
  readonly rows: number;
  /** For each pixel, row by row from the top: its cell, and its place in the reference cell. */
  private readonly cell: Int32Array;
  private readonly r: Float64Array;
  private readonly s: Float64Array;

  constructor(private readonly frame: Frame) {
    this.columns = Math.max(1, Math.round(DENSITY * frame.width));
    this.rows = Math.max(1, Math.round(DENSITY * frame.height));
    this.cell = new Int32Array(this.columns * this.rows).fill(OUTSIDE);
    this.r = new Float64Array(this.cell.length);
    this.s = new Float64Array(this.cell.length);
    for (const cell of frame.cells) {
      const corners = this.cornersOf(cell);
      for (const [a, b, c] of frame.facets) this.cover(cell, at(corners, a), at(corners, b), at(corners, c));
    }
  }

  get isEmpty(): boolean {
    return this.cell.every((cell) => cell === OUTSIDE);
  }

  /**
   * A nodal field at the centre of each pixel; NaN where there is no fluid. It is held within the range of each
   * cell's nodes, since beside a singularity a quadratic swings far to the wrong side.
   */
  sample(values: Float64Array): Float64Array {
    const { mesh, cells } = this.frame;
    const least = new Float64Array(cellCount(mesh));
    const most = new Float64Array(cellCount(mesh));
    for (const cell of cells) {
      const atNodes = Array.from(nodesOf(mesh, cell), (node) => at(values, node));
      least[cell] = Math.min(...atNodes);
      most[cell] = Math.max(...atNodes);
    }
    return this.r.map((r, pixel) => {
      const cell = at(this.cell, pixel);
      if (cell === OUTSIDE) return NaN;
      return clamp(interpolate(mesh, values, cell, r, at(this.s, pixel)), at(least, cell), at(most, cell));
    });
  }

  /** In units that put the centres of the pixels at whole numbers. */
  private cornersOf(cell: number): Corner[] {
    const { frame } = this;
    const [x, y] = [onLattice(frame, frame.x, cell), onLattice(frame, frame.y, cell)];
    return frame.lattice.map(([r, s], i) => ({
      x: (at(x, i) * this.columns) / frame.width - 0.5,
      y: (at(y, i) * this.rows) / frame.height - 0.5,
      r,
      s,
    }));
  }

  private cover(cell: number, a: Corner, b: Corner, c: Corner): void {
    const twiceArea = (b.x - a.x) * (c.y - a.y) - (c.x - a.x) * (b.y - a.y);
    const left = Math.max(0, Math.ceil(Math.min(a.x, b.x, c.x) - OVERLAP));
    const right = Math.min(this.columns - 1, Math.max(a.x, b.x, c.x) + OVERLAP);
    const top = Math.max(0, Math.ceil(Math.min(a.y, b.y, c.y) - OVERLAP));
    const bottom = Math.min(this.rows - 1, Math.max(a.y, b.y, c.y) + OVERLAP);
    for (let y = top; y <= bottom; y++) {
      for (let x = left; x <= right; x++) {
        const towardB = ((x - a.x) * (c.y - a.y) - (c.x - a.x) * (y - a.y)) / twiceArea;
        const towardC = ((b.x - a.x) * (y - a.y) - (x - a.x) * (b.y - a.y)) / twiceArea;
        const isInside = Math.min(towardB, towardC, 1 - towardB - towardC) >= -OVERLAP;
        if (!isInside) continue;
        const pixel = y * this.columns + x;
        this.cell[pixel] = cell;
        this.r[pixel] = a.r + towardB * (b.r - a.r) + towardC * (c.r - a.r);
        this.s[pixel] = a.s + towardB * (b.s - a.s) + towardC * (c.s - a.s);
      }
    }
  }
}
