import type { Point } from '../mesh.js';

/** Something wrong with a mesh file. `readGmsh` reports it as an InputError under the case's field. */
export class MeshFault extends Error {}

/** A place in the mesh, for messages. */
export function describePoint(point: Point): string {
  return `(${point.map((coordinate) => Number(coordinate.toPrecision(6))).join(', ')})`;
}
