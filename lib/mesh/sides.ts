// The nodes of a side, which is numbered 3 × cell + side. Two cells share a side if they share its middle.

import { at } from '../numeric.js';
import { type Mesh, NODES_PER_CELL, type Point, SIDES_PER_CELL } from './mesh.js';

export function cellOfSide(side: number): number {
  return Math.floor(side / SIDES_PER_CELL);
}

export function startOfSide(cells: Uint32Array, side: number): number {
  return at(cells, NODES_PER_CELL * cellOfSide(side) + (side % SIDES_PER_CELL));
}

export function endOfSide(cells: Uint32Array, side: number): number {
  return at(cells, NODES_PER_CELL * cellOfSide(side) + ((side + 1) % SIDES_PER_CELL));
}

export function middleOfSide(cells: Uint32Array, side: number): number {
  return at(cells, NODES_PER_CELL * cellOfSide(side) + SIDES_PER_CELL + (side % SIDES_PER_CELL));
}

export function pointOf({ nodes }: Pick<Mesh, 'nodes'>, node: number): Point {
  return [at(nodes, 2 * node), at(nodes, 2 * node + 1)];
}

export function nodesOfSide(cells: Uint32Array, side: number): [start: number, end: number, middle: number] {
  return [startOfSide(cells, side), endOfSide(cells, side), middleOfSide(cells, side)];
}

/** From a side's start to its end. The mesh lies to its left. */
export function chordOf(mesh: Mesh, side: number): Point {
  const start = pointOf(mesh, startOfSide(mesh.cells, side));
  const end = pointOf(mesh, endOfSide(mesh.cells, side));
  return [end[0] - start[0], end[1] - start[1]];
}

export function middlePointOf(mesh: Mesh, side: number): Point {
  return pointOf(mesh, middleOfSide(mesh.cells, side));
}
