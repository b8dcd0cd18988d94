import type { Mesh } from './mesh.js';
import { chordOf, endOfSide, startOfSide } from './sides.js';

/** Whether the boundary anywhere juts into the mesh with a turn of more than 45°. The stress is singular there. */
export function hasReentrantCorner(mesh: Mesh): boolean {
  const sides = [...mesh.boundaries.values()].flatMap((part) => [...part]);
  const byStart = new Map(sides.map((side) => [startOfSide(mesh.cells, side), side]));
  return sides.some((side) => {
    const [x, y] = chordOf(mesh, side);
    const [nextX, nextY] = chordOf(mesh, byStart.get(endOfSide(mesh.cells, side)) ?? side);
    return Math.atan2(x * nextY - y * nextX, x * nextX + y * nextY) < -Math.PI / 4;
  });
}
