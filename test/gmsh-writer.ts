// Small meshes, the .msh files that hold them, and measures of what is read back.

export type Position = number[];

export interface Element {
  type: number;
  /** Indices into the drawing's nodes. */
  nodes: number[];
  entity: number;
}

export interface Drawing {
  nodes: Position[];
  /** An element's tag is its index plus 1. */
  elements: Element[];
  /** The physical groups of each curve, and of every surface. */
  curveGroups: Record<number, number[]>;
  surfaceGroups: number[];
  names: Record<number, string>;
}

export interface Encoding {
  version?: '2.2' | '4.1';
  binary?: 'LE' | 'BE';
  sizeBytes?: 4 | 8;
  parametric?: boolean;
  tagOf?: (node: number) => number;
}

export const TYPES = { line2: 1, line3: 8, tri3: 2, tri6: 9, quad4: 3, quad8: 16, quad9: 10, point: 15 };
export type Shape = 'tri3' | 'tri6' | 'quad4' | 'quad8' | 'quad9';

const dimensionOf = ({ type }: Element) =>
  ({ [TYPES.point]: 0, [TYPES.line2]: 1, [TYPES.line3]: 1 })[type] ?? 2;

/** The unit square in n × n blocks, moved by `map`. Curves 11 to 14 are groups 1 to 4, from the bottom on. */
export function grid(shape: Shape, n: number, map = (s: number, t: number): Position => [s, t]): Drawing {
  const row = 2 * n + 1;
  const nodes = Array.from({ length: row ** 2 }, (_, k) =>
    map((k % row) / (2 * n), Math.floor(k / row) / (2 * n)),
  );
  const isLinear = shape === 'tri3' || shape === 'quad4';
  const elements: Element[] = [];
  const add = (type: number, entity: number, corners: number[], count: number) => {
    const middles = corners.map((corner, i) => (corner + corners[(i + 1) % corners.length]) / 2);
    const centre = (corners[0] + corners[2]) / 2;
    elements.push({ type, entity, nodes: [...corners, ...middles, centre].slice(0, count) });
  };
  const starts = [0, row - 1, row ** 2 - 1, row * (row - 1)];
  [2, 2 * row, -2, -2 * row].forEach((stride, side) => {
    for (let k = 0; k < n; k++) {
      const ends = [starts[side] + k * stride, starts[side] + (k + 1) * stride];
      add(isLinear ? TYPES.line2 : TYPES.line3, 11 + side, ends, isLinear ? 2 : 3);
    }
  });
  for (let block = 0; block < n * n; block++) {
    const first = 2 * (block % n) + 2 * row * Math.floor(block / n);
    const [a, b, c, d] = [first, first + 2, first + 2 * row + 2, first + 2 * row];
    const faces = shape.startsWith('tri') ? [[a, b, c], [a, c, d]] : [[a, b, c, d]]; // prettier-ignore
    for (const corners of faces) add(TYPES[shape], 1, corners, Number(shape.at(-1)));
  }
  const curveGroups = { 11: [1], 12: [2], 13: [3], 14: [4] };
  const names = { 1: 'bottom', 2: 'right', 3: 'top', 4: 'left' };
  return { nodes, elements, curveGroups, surfaceGroups: [9], names };
}

class Output {
  readonly chunks: Buffer[] = [];

  constructor(readonly encoding: Encoding) {}

  text(text: string) {
    this.chunks.push(Buffer.from(text));
  }

  /** One line of text, or the same numbers in binary. Each of `kinds` is i (int), s (size_t) or d (double). */
  record(kinds: string, ...values: number[]) {
    const { binary, sizeBytes = 8 } = this.encoding;
    if (!binary) return this.text(`${values.join(' ')}\n`);
    values.forEach((value, i) => {
      const kind = kinds[i] ?? kinds.at(-1);
      const bytes = Buffer.alloc({ i: 4, s: sizeBytes, d: 8 }[kind]);
      if (kind === 'd') bytes.writeDoubleLE(value);
      else if (bytes.length === 4) bytes.writeInt32LE(value);
      else bytes.writeBigUInt64LE(BigInt(value));
      this.chunks.push(binary === 'BE' ? bytes.reverse() : bytes);
    });
  }

  section(name: string, write: () => void) {
    this.text(`$${name}\n`);
    write();
    this.text(`${this.encoding.binary ? '\n' : ''}$End${name}\n`);
  }
}

function writeVersion2(out: Output, drawing: Drawing, tagOf: (node: number) => number) {
  const { parametric, binary } = out.encoding;
  out.section(parametric ? 'ParametricNodes' : 'Nodes', () => {
    out.text(`${drawing.nodes.length}\n`);
    drawing.nodes.forEach(([x, y, z = 0], node) => {
      const parameters = parametric ? [node % 3, 1, ...Array(node % 3).fill(0.5)] : [];
      out.record('idddiid', tagOf(node), x, y, z, ...parameters);
    });
  });
  const copies = drawing.elements.flatMap((element, index) => {
    const groups =
      (dimensionOf(element) === 1 ? drawing.curveGroups[element.entity] : drawing.surfaceGroups) ?? [];
    return (groups.length > 0 ? groups : [0]).map((group, copy) => ({ element, group, index, copy }));
  });
  out.section('Elements', () => {
    out.text(`${copies.length}\n`);
    for (const { element, group, index, copy } of copies) {
      const tag = 1 + index + copy * drawing.elements.length;
      const head = binary ? [element.type, 1, 2, tag] : [tag, element.type, 2];
      out.record('i', ...head, Math.abs(group), element.entity, ...element.nodes.map(tagOf));
    }
  });
}

function writeVersion4(out: Output, drawing: Drawing, tagOf: (node: number) => number) {
  const { nodes, elements, curveGroups, surfaceGroups } = drawing;
  const { parametric } = out.encoding;
  const writeEntity = (tag: number, groups: number[]) =>
    out.record(
      `idddddds${'i'.repeat(groups.length)}si`,
      tag,
      0,
      0,
      0,
      1,
      1,
      0,
      groups.length,
      ...groups,
      1,
      -1,
    );
  out.section('Entities', () => {
    out.record('s', 1, Object.keys(curveGroups).length, 1, 0);
    out.record('iddds', 1, 0, 0, 0, 0);
    for (const [curve, groups] of Object.entries(curveGroups)) writeEntity(Number(curve), groups);
    writeEntity(1, surfaceGroups);
  });
  out.section('Nodes', () => {
    const tags = nodes.map((_, node) => tagOf(node));
    out.record('s', 3, nodes.length, Math.min(...tags), Math.max(...tags));
    for (const dimension of [0, 1, 2]) {
      const block = [...nodes.keys()].filter((node) => node % 3 === dimension);
      const parameters = Array(parametric ? dimension : 0).fill(0.5);
      out.record('iiis', dimension, 1, parametric ? 1 : 0, block.length);
      for (const node of block) out.record('s', tags[node]);
      for (const [x, y, z = 0] of block.map((node) => nodes[node])) out.record('d', x, y, z, ...parameters);
    }
  });
  out.section('Elements', () => {
    out.record('s', elements.length, elements.length, 1, elements.length);
    elements.forEach((element, index) => {
      out.record('iiis', dimensionOf(element), element.entity, element.type, 1);
      out.record('s', index + 1, ...element.nodes.map(tagOf));
    });
  });
}

export function encode(drawing: Drawing, encoding: Encoding = {}): Buffer {
  const { version = '4.1', binary, sizeBytes = 8, tagOf = (node) => node + 1 } = encoding;
  const out = new Output(encoding);
  out.section('MeshFormat', () => {
    out.text(`${version} ${binary ? 1 : 0} ${sizeBytes}\n`);
    if (binary) out.record('i', 1);
  });
  const names = Object.entries(drawing.names).map(([group, name]) => `1 ${group} "${name}"\n`);
  out.text(`$PhysicalNames\n${names.length + 1}\n${names.join('')}2 1 "fluid"\n$EndPhysicalNames\n`);
  (version === '2.2' ? writeVersion2 : writeVersion4)(out, drawing, tagOf);
  return Buffer.concat(out.chunks);
}

interface Cells {
  nodes: Float64Array;
  cells: Uint32Array;
}

/** The start, middle and end nodes of a side. */
export function nodesOfSide({ cells }: Cells, side: number): number[] {
  const first = 6 * Math.floor(side / 3);
  return [side % 3, 3 + (side % 3), (side + 1) % 3].map((i) => cells[first + i]);
}

/** The integral of f(x, y, dx/dt, dy/dt) along sides, by three-point Gauss rules on eighths of each. */
function integrate(mesh: Cells, sides: Iterable<number>, f: (...place: number[]) => number): number {
  const rule = [[-Math.sqrt(0.6), 5 / 18], [0, 8 / 18], [Math.sqrt(0.6), 5 / 18]]; // prettier-ignore
  let total = 0;
  for (const side of sides) {
    const nodes = nodesOfSide(mesh, side);
    const blend = (weights: number[]) =>
      [0, 1].map((axis) => nodes.reduce((sum, node, i) => sum + weights[i] * mesh.nodes[2 * node + axis], 0));
    for (let piece = 0; piece < 8; piece++) {
      for (const [offset, weight] of rule) {
        const t = (piece + (1 + offset) / 2) / 8;
        const position = blend([(1 - t) * (1 - 2 * t), 4 * t * (1 - t), t * (2 * t - 1)]);
        total += (weight / 8) * f(...position, ...blend([4 * t - 3, 4 - 8 * t, 4 * t - 1]));
      }
    }
  }
  return total;
}

export const lengthOf = (mesh: Cells, sides: Iterable<number>) =>
  integrate(mesh, sides, (_x, _y, dx, dy) => Math.hypot(dx, dy));

/** By Green's theorem. */
export const areaWithin = (mesh: Cells, sides: Iterable<number>) =>
  integrate(mesh, sides, (x, _y, _dx, dy) => x * dy);

export const cellAreas = (mesh: Cells) =>
  Array.from({ length: mesh.cells.length / 6 }, (_, cell) =>
    areaWithin(mesh, [3 * cell, 3 * cell + 1, 3 * cell + 2]),
  );
