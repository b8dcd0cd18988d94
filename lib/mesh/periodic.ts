// Matches the sides of two boundaries that are the same but for a shift.
import { describeValue } from '../case/validate.js';
import { InputError } from '../errors.js';
import { sum } from '../numeric.js';
import type { Mesh, Point } from './mesh.js';
import { chordOf, middlePointOf } from './sides.js';

/** As a share of a side's length. Meshers place periodic nodes to about 1e-9. */
const MISMATCH = 1e-5;

function centreOf(points: readonly Point[]): Point {
  return [sum(points.map(([x]) => x)) / points.length, sum(points.map(([, y]) => y)) / points.length];
}

/** For each side of the boundary `name`, its image in `partner`. */
export function pairPeriodicSides(mesh: Mesh, name: string, partner: string): number[] {
  const sidesOf = (boundary: string): { side: number; middle: Point; chord: Point }[] =>
    Array.from(mesh.boundaries.get(boundary) ?? [], (side) => ({
      side,
      middle: middlePointOf(mesh, side),
      chord: chordOf(mesh, side),
    }));
  const [sides, images] = [sidesOf(name), sidesOf(partner)];
  const refuse = (reason: string): never => {
    const pair = `${describeValue(name)} and ${describeValue(partner)}`;
    const remedy = 'Mesh one as a translated copy of the other, as Periodic Curve does in gmsh';
    throw new InputError('flow.boundaries', `expected periodic ${pair} to match, but ${reason}. ${remedy}`);
  };
  if (sides.length !== images.length) refuse(`they have ${sides.length} and ${images.length} sides`);
  const from = centreOf(sides.map(({ middle }) => middle));
  const to = centreOf(images.map(({ middle }) => middle));

  return sides.map(({ middle: [x, y], chord }) => {
    const allowance = MISMATCH * Math.hypot(...chord);
    const [wantedX, wantedY] = [x + to[0] - from[0], y + to[1] - from[1]];
    const image = images.find(
      (other) =>
        Math.abs(other.middle[0] - wantedX) + Math.abs(other.middle[1] - wantedY) < allowance &&
        Math.abs(other.chord[0] + chord[0]) + Math.abs(other.chord[1] + chord[1]) < allowance,
    );
    return image?.side ?? refuse(`the side at (${x.toPrecision(4)}, ${y.toPrecision(4)}) has no image`);
  });
}
