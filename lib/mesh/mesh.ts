// A plane mesh of second-order triangles, whose sides may be curved.

export const NODES_PER_CELL = 6;
export const SIDES_PER_CELL = 3;

export type Point = readonly [x: number, y: number];

export interface Mesh {
  /** x and y of each node. Every node belongs to a cell. */
  nodes: Float64Array;
  /** Six nodes for each cell: the corners anticlockwise, then the middles of sides 01, 12 and 20. */
  cells: Uint32Array;
  /** The sides of each named part of the boundary, as 3 × cell + side. Every outer side is in just one. */
  boundaries: Map<string, Uint32Array>;
}

export function cellCount({ cells }: Pick<Mesh, 'cells'>): number {
  return cells.length / NODES_PER_CELL;
}
