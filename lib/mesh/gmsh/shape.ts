// Measures of cells whose sides are parabolas.

import { at } from '../../numeric.js';
import type { Point } from '../mesh.js';

/** Corners in turn, then the middles of the sides that leave them. */
export type Outline = readonly Point[];

const minus = (a: Point, b: Point): Point => [a[0] - b[0], a[1] - b[1]];
const cross = (a: Point, b: Point): number => a[0] * b[1] - a[1] * b[0];
const squaredDistance = (a: Point, b: Point): number => (a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2;

export function halfway(a: Point, b: Point): Point {
  return [(a[0] + b[0]) / 2, (a[1] + b[1]) / 2];
}

/** Positive if the outline runs anticlockwise. */
export function signedArea(outline: Outline): number {
  const corners = outline.length / 2;
  const origin = at(outline, 0);
  let area = 0;
  for (let side = 0; side < corners; side++) {
    const start = at(outline, side);
    const chord = minus(at(outline, (side + 1) % corners), start);
    const bulge = minus(at(outline, corners + side), start);
    // A parabolic segment has 4/3 of the area of its inscribed triangle.
    area += cross(minus(start, origin), chord) / 2 + (2 / 3) * cross(bulge, chord);
  }
  return area;
}

/** The derivative, at `start`, of the parabola through three points at 0, 1/2 and 1. */
function tangent(start: Point, middle: Point, end: Point): Point {
  const near = minus(middle, start);
  const far = minus(end, start);
  return [4 * near[0] - far[0], 4 * near[1] - far[1]];
}

/** The least of the quadratic on [0, 1] with these Bernstein coefficients. */
function leastOnSide(first: number, control: number, last: number): number {
  if (control >= Math.min(first, last)) return Math.min(first, last);
  return (first * last - control ** 2) / (first - 2 * control + last);
}

/** The least Jacobian determinant of a triangle's map. It is a quadratic, so this is exact. */
export function leastJacobian(triangle: Outline): number {
  const leaving = (from: number, side: number, to: number): Point =>
    tangent(at(triangle, from), at(triangle, 3 + side), at(triangle, to));
  // The map's derivatives by u and v are linear, so their values at the corners fix them.
  const u0 = leaving(0, 0, 1);
  const v0 = leaving(0, 2, 2);
  const u1 = minus([0, 0], leaving(1, 0, 0));
  const v1 = minus(leaving(1, 1, 2), leaving(1, 0, 0));
  const u2 = minus(leaving(2, 1, 1), leaving(2, 2, 0));
  const v2 = minus([0, 0], leaving(2, 2, 0));
  const j0 = cross(u0, v0);
  const j1 = cross(u1, v1);
  const j2 = cross(u2, v2);
  const j01 = (cross(u0, v1) + cross(u1, v0)) / 2;
  const j12 = (cross(u1, v2) + cross(u2, v1)) / 2;
  const j20 = (cross(u2, v0) + cross(u0, v2)) / 2;
  const onSides = Math.min(leastOnSide(j0, j01, j1), leastOnSide(j1, j12, j2), leastOnSide(j2, j20, j0));

  // J = j0 + 2 (bu u + bv v) + auu u² + 2 auv u v + avv v² may also have its least value inside.
  const bu = j01 - j0;
  const bv = j20 - j0;
  const auu = j0 - 2 * j01 + j1;
  const avv = j0 - 2 * j20 + j2;
  const auv = j0 - j01 - j20 + j12;
  const determinant = auu * avv - auv ** 2;
  const u = (auv * bv - avv * bu) / determinant;
  const v = (auv * bu - auu * bv) / determinant;
  const isInside = u > 0 && v > 0 && u + v < 1;
  if (!isInside) return onSides;
  return Math.min(onSides, j0 + 2 * (bu * u + bv * v) + auu * u ** 2 + 2 * auv * u * v + avv * v ** 2);
}

/** The sum of the squared distances between neighbouring corners. */
export function squaredSize(outline: Outline): number {
  const corners = outline.length / 2;
  let total = 0;
  for (let i = 0; i < corners; i++) total += squaredDistance(at(outline, i), at(outline, (i + 1) % corners));
  return total;
}

/** 1 for an equilateral triangle, and 0 or less for one that is flat or folds over itself. */
export function quality(triangle: Outline): number {
  return (2 * Math.sqrt(3) * leastJacobian(triangle)) / squaredSize(triangle);
}

/** How far the curvature of its sides moves the centre of a quadrangle, in the 8-node serendipity map. */
export function centreShift(quadrangle: Outline): Point {
  let x = 0;
  let y = 0;
  for (let side = 0; side < 4; side++) {
    const straight = halfway(at(quadrangle, side), at(quadrangle, (side + 1) % 4));
    const [dx, dy] = minus(at(quadrangle, 4 + side), straight);
    x += dx / 2;
    y += dy / 2;
  }
  return [x, y];
}
