// What a file holds, in a form that is the same for each version of the format.

import type { ElementType } from './element-types.js';
import { MeshFault } from './fault.js';
import { GMSH_LIMITS } from './limits.js';
import { checkRecordCount, type Numbers } from './numbers.js';

export interface Element {
  tag: number;
  type: ElementType;
  /** The number of its elementary curve or surface, or 0. */
  entity: number;
  /** Its physical group in version 2.2, or 0. Version 4.1 gives groups to entities instead. */
  physical: number;
  nodeTags: number[];
}

export type Position = readonly [x: number, y: number, z: number];

export class Contents {
  readonly positions = new Map<number, Position>();
  readonly lines: Element[] = [];
  /** Triangles and quadrangles. */
  readonly faces: Element[] = [];
  /** The names of physical curves, by number. */
  readonly names = new Map<number, string>();
  /** The physical groups of each elementary curve, in version 4.1. */
  readonly groupsOfCurve = new Map<number, number[]>();

  private readonly knownFaces = new Set<string>();
  private cellCount = 0;

  readNode(tag: number, numbers: Numbers): void {
    const position = [numbers.real(), numbers.real(), numbers.real()] as const;
    if (!position.every(Number.isFinite)) {
      throw new MeshFault(
        `node ${tag} has a coordinate that is not finite. Mend the geometry and mesh it again`,
      );
    }
    if (this.positions.has(tag)) throw numbers.scanner.unexpected('a node tag that is not yet in use', tag);
    this.positions.set(tag, position);
    checkRecordCount(this.positions.size, 'nodes');
  }

  addName(group: number, name: string): void {
    this.names.set(group, name);
    checkRecordCount(this.names.size, 'names');
  }

  addCurve(curve: number, groups: number[]): void {
    this.groupsOfCurve.set(curve, groups);
    checkRecordCount(this.groupsOfCurve.size, 'entities');
  }

  addElement(element: Element): void {
    if (element.type.corners > 2) this.addFace(element);
    if (element.type.corners === 2) this.lines.push(element);
    checkRecordCount(this.lines.length, 'lines');
  }

  private addFace(face: Element): void {
    // Version 2.2 writes an element once for each of its physical groups, under a new tag and perhaps reversed.
    const identity = face.nodeTags.toSorted((a, b) => a - b).join();
    if (this.knownFaces.has(identity)) return;
    this.knownFaces.add(identity);
    this.faces.push(face);
    this.cellCount += face.type.corners - 2;
    if (this.cellCount > GMSH_LIMITS.cells) {
      throw new MeshFault(`expected at most ${GMSH_LIMITS.cells} triangles, got more. Use a coarser mesh`);
    }
  }
}

/** How each section of one version is read, from after its heading to before its end mark. */
export type SectionReaders = ReadonlyMap<string, (numbers: Numbers, contents: Contents) => void>;
