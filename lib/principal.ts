// The principal values and axes of a symmetric tensor.
import { at } from './numeric.js';

export type Vector = [x: number, y: number, z: number];

export interface Principal {
  value: number;
  axis: Vector;
}

/** Where entry (i, j) lies among xx yy zz xy xz yz. */
export function componentOf(i: number, j: number): number {
  return i === j ? i : i + j + 2;
}

/** a · tensor · b. */
export function between(a: Readonly<Vector>, tensor: ArrayLike<number>, b: Readonly<Vector>): number {
  let total = 0;
  for (let i = 0; i < 3; i++) {
    for (let j = 0; j < 3; j++) total += at(a, i) * at(tensor, componentOf(i, j)) * at(b, j);
  }
  return total;
}

const MOST_SWEEPS = 12;

/** Greatest first. Jacobi's rotations stay accurate where two values are equal, which the closed form does not. */
export function principalsOf(tensor: ArrayLike<number>, dim: number): Principal[] {
  const entries = [0, 1, 2, 3, 4, 5].map((i) => at(tensor, i));
  const axes: Vector[] = [
    [1, 0, 0],
    [0, 1, 0],
    [0, 0, 1],
  ];
  const rotate = (p: number, q: number): boolean => {
    const across = at(entries, componentOf(p, q));
    if (!(Math.abs(across) > 1e-18)) return false;
    const half = (at(entries, q) - at(entries, p)) / 2;
    const tangent = (half < 0 ? -across : across) / (Math.abs(half) + Math.hypot(half, across));
    const cosine = 1 / Math.sqrt(1 + tangent * tangent);
    const turn = (first: number[], i: number, second: number[], j: number): void => {
      const before = at(first, i);
      first[i] = cosine * (before - tangent * at(second, j));
      second[j] = cosine * (at(second, j) + tangent * before);
    };
    entries[p] = at(entries, p) - tangent * across;
    entries[q] = at(entries, q) + tangent * across;
    entries[componentOf(p, q)] = 0;
    turn(entries, componentOf(3 - p - q, p), entries, componentOf(3 - p - q, q));
    for (let k = 0; k < 3; k++) turn(at(axes, p), k, at(axes, q), k);
    return true;
  };
  for (let sweep = 0; sweep < MOST_SWEEPS; sweep++) {
    if (![rotate(0, 1), rotate(0, 2), rotate(1, 2)].includes(true)) break;
  }
  const principals = axes.slice(0, dim).map((axis, i) => ({ value: at(entries, i), axis }));
  return principals.sort((a, b) => b.value - a.value);
}
