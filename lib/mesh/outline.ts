// The shape of a mesh's boundary.
import type { Mesh } from './mesh.js';
import { chordOf, endOfSide, startOfSide } from './sides.js';

/** For each outer side, the one that follows it. */
function followers(mesh: Mesh): Map<number, number> {
  const sides = [...mesh.boundaries.values()].flatMap((part) => [...part]);
  const byStart = new Map(sides.map((side) => [startOfSide(mesh.cells, side), side]));
  return new Map(sides.map((side) => [side, byStart.get(endOfSide(mesh.cells, side)) ?? side]));
}

/** Whether the boundary anywhere juts into the mesh with a turn of more than 45°. The stress is singular there. */
export function hasReentrantCorner(mesh: Mesh): boolean {
  return [...followers(mesh)].some(([side, next]) => {
    const [x, y] = chordOf(mesh, side);
    const [nextX, nextY] = chordOf(mesh, next);
    return Math.atan2(x * nextY - y * nextX, x * nextX + y * nextY) < -Math.PI / 4;
  });
}

/** On how many of the boundary's closed loops the sides lie. */
export function loopsTouched(mesh: Mesh, sides: Iterable<number>): number {
  const unvisited = followers(mesh);
  let loops = 0;
  for (const first of sides) {
    if (unvisited.has(first)) loops++;
    for (
      let side = first, next = unvisited.get(side);
      next !== undefined;
      side = next, next = unvisited.get(side)
    ) {
      unvisited.delete(side);
    }
  }
  return loops;
}

/** How many separate stretches the sides make. */
export function stretchesOf(mesh: Mesh, sides: readonly number[]): number {
  const ends = new Set(sides.map((side) => endOfSide(mesh.cells, side)));
  return sides.filter((side) => !ends.has(startOfSide(mesh.cells, side))).length;
}
