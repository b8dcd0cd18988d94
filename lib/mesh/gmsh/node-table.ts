import { at } from '../../numeric.js';
import type { Point } from '../mesh.js';
import type { Element, Position } from './contents.js';
import { describePoint, MeshFault } from './fault.js';
import { GMSH_LIMITS } from './limits.js';
import { halfway } from './shape.js';

/** The spread of z that counts as rounding, as a fraction of the mesh's width and of z itself. */
const FLATNESS = { ofWidth: 1e-9, ofHeight: 1e-14 };

/** The nodes that cells use, numbered from 0, and the middle node of each side. */
export class NodeTable {
  readonly points: Point[] = [];
  private readonly heights: number[] = [];
  private readonly nodeOfTag = new Map<number, number>();
  private readonly middleOfSide = new Map<number, number>();

  constructor(
    private readonly positions: ReadonlyMap<number, Position>,
    faces: readonly Element[],
  ) {
    // Corners are numbered first, so that a corner that also serves as a middle is noticed.
    for (const face of faces) {
      for (let i = 0; i < face.type.corners; i++) this.nodeOf(face, i);
    }
    for (const face of faces) {
      if (face.type.nodes > face.type.corners) this.addMiddles(face);
    }
    this.checkFlat();
  }

  /** The corners of a face, then its middles. A side of first order gets a straight one. */
  outlineOf(face: Element): number[] {
    const corners = this.cornersOf(face);
    const middles = corners.map((start, side) => {
      const end = at(corners, (side + 1) % corners.length);
      const key = sideKey(start, end);
      const middle =
        this.middleOfSide.get(key) ?? this.add(halfway(at(this.points, start), at(this.points, end)));
      this.middleOfSide.set(key, middle);
      return middle;
    });
    return [...corners, ...middles];
  }

  /** The middle node of the side on which a line element lies, if there is such a side. */
  middleUnder(line: Element): number | undefined {
    const [start, end] = [0, 1].map((i) => {
      this.positionOf(line, i);
      return this.nodeOfTag.get(at(line.nodeTags, i));
    });
    return start === undefined || end === undefined ? undefined : this.middleOfSide.get(sideKey(start, end));
  }

  add(point: Point): number {
    return this.points.push(point) - 1;
  }

  pointsOf(nodes: readonly number[]): Point[] {
    return nodes.map((node) => at(this.points, node));
  }

  private positionOf(element: Element, index: number): Position {
    const tag = at(element.nodeTags, index);
    const position = this.positions.get(tag);
    if (position) return position;
    throw new MeshFault(
      `element ${element.tag} uses node ${tag}, which the file lacks. Save it again from gmsh`,
    );
  }

  private nodeOf(face: Element, index: number): number {
    const tag = at(face.nodeTags, index);
    const known = this.nodeOfTag.get(tag);
    if (known !== undefined) return known;
    const [x, y, z] = this.positionOf(face, index);
    const node = this.add([x, y]);
    this.heights.push(z);
    this.nodeOfTag.set(tag, node);
    return node;
  }

  private cornersOf(face: Element): number[] {
    return face.nodeTags.slice(0, face.type.corners).map((_, i) => this.nodeOf(face, i));
  }

  private addMiddles(face: Element): void {
    const corners = this.cornersOf(face);
    for (const [side, start] of corners.entries()) {
      const key = sideKey(start, at(corners, (side + 1) % corners.length));
      // A side's middle is either the one that its neighbour gave, or a node that nothing has used yet.
      const expected = this.middleOfSide.get(key) ?? this.points.length;
      const middle = this.nodeOf(face, corners.length + side);
      if (middle !== expected) {
        const place = describePoint(at(this.points, middle));
        throw new MeshFault(
          `element ${face.tag} does not match its neighbours at the mid-side node ${place}. Mesh the surface again`,
        );
      }
      this.middleOfSide.set(key, middle);
    }
  }

  private checkFlat(): void {
    const [low, high] = rangeOf(this.heights);
    const widths = [0, 1].map((axis) => {
      const [least, most] = rangeOf(this.points.map((point) => at(point, axis)));
      return most - least;
    });
    if (high - low <= FLATNESS.ofWidth * Math.max(...widths) + FLATNESS.ofHeight * Math.abs(high)) return;
    throw new MeshFault(
      `expected a 2D mesh at constant z, got a 3D one with z from ${low} to ${high}. Draw it in the x-y plane`,
    );
  }
}

/** Corners are nodes of the file, so their numbers are below the limit on records. */
function sideKey(start: number, end: number): number {
  return Math.min(start, end) * GMSH_LIMITS.records + Math.max(start, end);
}

function rangeOf(values: readonly number[]): [least: number, most: number] {
  return [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))];
}
