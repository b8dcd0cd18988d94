// Meshes made of mapped blocks, each a grid of quadrangles that are cut in two.
import { at } from '../numeric.js';
import { NODES_PER_CELL, SIDES_PER_CELL, type Mesh, type Point } from './mesh.js';

export interface Block {
  /** Must keep the orientation: t runs to the left of s. */
  map(s: number, t: number): Point;
  /** The grid lines, ascending. Blocks that touch must have the same along their common side. */
  s: readonly number[];
  t: readonly number[];
  /** The boundary that each outer side belongs to. */
  sides: Partial<Record<'left' | 'right' | 'bottom' | 'top', string>>;
  isReflected?: boolean;
}

/** Grid lines from `from` to `to`, whose spacing near x is at most about `sizeAt(x)`. */
export function gridLines(from: number, to: number, sizeAt: (x: number) => number): number[] {
  const stepsPerCell = 32;
  const path = [from];
  let x = from;
  while (x < to) path.push((x += sizeAt(x + sizeAt(x) / stepsPerCell / 2) / stepsPerCell));
  const lastStep = x - at(path, path.length - 2);
  const steps = path.length - 1 - (x - to) / lastStep;
  const cells = Math.max(2, Math.round(steps / stepsPerCell));
  return Array.from({ length: cells + 1 }, (_, line) => {
    if (line === cells) return to;
    const position = (line * steps) / cells;
    const before = Math.floor(position);
    return at(path, before) + (position - before) * (at(path, before + 1) - at(path, before));
  });
}

export function rectangle(xs: readonly number[], ys: readonly number[], sides: Block['sides']): Block {
  return { map: (x, y) => [x, y], s: xs, t: ys, sides };
}

export function negated(lines: readonly number[]): number[] {
  return lines.map((line) => 0 - line).reverse();
}

/** A block's image in the x axis, or in the y axis. */
export function reflected(block: Block, axis: 'x' | 'y'): Block {
  const { top, bottom, ...ends } = block.sides;
  return {
    map(s, t) {
      const [x, y] = block.map(s, -t);
      return axis === 'x' ? [x, 0 - y] : [0 - x, y];
    },
    s: block.s,
    t: negated(block.t),
    isReflected: !block.isReflected,
    sides: {
      ...ends,
      ...(top !== undefined && { bottom: top }),
      ...(bottom !== undefined && { top: bottom }),
    },
  };
}

export function cellsOf(blocks: readonly Block[]): number {
  return blocks.reduce((count, { s, t }) => count + 2 * (s.length - 1) * (t.length - 1), 0);
}

function withMiddles(lines: readonly number[]): number[] {
  return lines.flatMap((line, i) => (i === 0 ? [line] : [(at(lines, i - 1) + line) / 2, line]));
}

type Offset = readonly [i: number, j: number];
const [SW, SE, NE, NW]: [Offset, Offset, Offset, Offset] = [
  [0, 0],
  [2, 0],
  [2, 2],
  [0, 2],
];
/** The corners of a quadrangle's two triangles, for each diagonal. */
const RISING = [
  [SW, SE, NE],
  [SW, NE, NW],
];
const FALLING = [
  [SW, SE, NW],
  [SE, NE, NW],
];

class Assembly {
  readonly nodes: number[] = [];
  readonly cells: number[] = [];
  readonly boundaries = new Map<string, number[]>();
  readonly #rimNodes = new Map<string, number>();

  add(block: Block): void {
    const [ss, ts] = [withMiddles(block.s), withMiddles(block.t)];
    const [lastI, lastJ] = [ss.length - 1, ts.length - 1];
    const grid = ss.map((s, i) =>
      ts.map((t, j) => this.#nodeAt(block.map(s, t), i % lastI === 0 || j % lastJ === 0)),
    );
    const boundaryAt = (i: number, j: number): string | undefined => {
      if (i % lastI === 0) return i === 0 ? block.sides.left : block.sides.right;
      if (j % lastJ === 0) return j === 0 ? block.sides.bottom : block.sides.top;
      return undefined;
    };
    for (let i = 0; i < lastI; i += 2) {
      for (let j = 0; j < lastJ; j += 2) {
        // The diagonals run into the block's corners, so that no cell has two sides on walls.
        const isInLowerHalf = 2 * j + 2 < lastJ + (block.isReflected ? 1 : 0);
        const isRising = 2 * i + 2 < lastI === isInLowerHalf;
        for (const corners of isRising ? RISING : FALLING) {
          const middles = corners.map(([a, b], side): Offset => {
            const next = at(corners, (side + 1) % SIDES_PER_CELL);
            return [(a + next[0]) / 2, (b + next[1]) / 2];
          });
          middles.forEach(([a, b], side) => {
            this.#addSide(boundaryAt(i + a, j + b), side);
          });
          for (const [a, b] of [...corners, ...middles]) this.cells.push(at(at(grid, i + a), j + b));
        }
      }
    }
  }

  #addSide(boundary: string | undefined, side: number): void {
    if (boundary === undefined) return;
    const sides = this.boundaries.get(boundary) ?? [];
    sides.push((SIDES_PER_CELL * this.cells.length) / NODES_PER_CELL + side);
    this.boundaries.set(boundary, sides);
  }

  /** Nodes on the rims of blocks are shared by place. The offset keeps round numbers away from ties. */
  #nodeAt(point: Point, isOnRim: boolean): number {
    const key = isOnRim ? point.map((value) => Math.floor(value * 2 ** 24 + Math.SQRT1_2)).join() : '';
    const known = this.#rimNodes.get(key);
    if (known !== undefined) return known;
    const node = this.nodes.push(...point) / 2 - 1;
    if (isOnRim) this.#rimNodes.set(key, node);
    return node;
  }
}

export function meshOf(blocks: readonly Block[]): Mesh {
  const assembly = new Assembly();
  for (const block of blocks) assembly.add(block);
  return {
    nodes: Float64Array.from(assembly.nodes),
    cells: Uint32Array.from(assembly.cells),
    boundaries: new Map([...assembly.boundaries].map(([name, sides]) => [name, Uint32Array.from(sides)])),
  };
}
