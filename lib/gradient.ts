// Velocity gradients: nine numbers, row-major, with kappa_ij = du_i/dx_j.
import { at, largestMagnitude, sum } from './numeric.js';

export type Gradient = readonly [number, number, number, number, number, number, number, number, number];

export const GRADIENT_SIZE = 9;

/** The six components of a symmetric tensor, in the order in which they are stored. */
export const COMPONENTS = [
  { name: 'xx', row: 0, column: 0 },
  { name: 'yy', row: 1, column: 1 },
  { name: 'zz', row: 2, column: 2 },
  { name: 'xy', row: 0, column: 1 },
  { name: 'xz', row: 0, column: 2 },
  { name: 'yz', row: 1, column: 2 },
] as const;

/** Sets each of the tensors in an array to the given one. Missing components are 0. */
export function fillTensors(tensors: Float64Array, tensor: readonly number[]): Float64Array {
  for (let i = 0; i < tensors.length; i++) tensors[i] = tensor[i % COMPONENTS.length] ?? 0;
  return tensors;
}

/** A trace up to this share of the largest entry is taken for rounding. */
export const TRACE_ALLOWANCE = 1e-8;

export function gradientFrom(entry: (row: number, column: number) => number): Gradient {
  const row = (i: number) => [entry(i, 0), entry(i, 1), entry(i, 2)] as const;
  return [...row(0), ...row(1), ...row(2)];
}

/** exp(kappa × time): where the flow takes each material line. It is good to about six digits. */
export function deformation(kappa: Gradient, time: number): Gradient {
  const squarings = 24;
  let map = gradientFrom((i, j) => Number(i === j) + (at(kappa, 3 * i + j) * time) / 2 ** squarings);
  for (let round = 0; round < squarings; round++) {
    const half = map;
    map = gradientFrom((i, j) => sum([0, 1, 2].map((k) => at(half, 3 * i + k) * at(half, 3 * k + j))));
  }
  return map;
}

export function diagonalGradient(...rates: [number, number, number]): Gradient {
  return gradientFrom((i, j) => (i === j ? at(rates, i) : 0));
}

export function isSymmetric([, xy, xz, yx, , yz, zx, zy]: Gradient): boolean {
  return xy === yx && xz === zx && yz === zy;
}

/** Whether only the xx, xy, yx and yy entries are present. */
export function isPlanar([, , xz, , , yz, zx, zy, zz]: Gradient): boolean {
  return largestMagnitude([xz, yz, zx, zy, zz]) === 0;
}

/** Whether the z axis and the xy plane each stay in place. */
export function hasAxisZ([, , xz, , , yz, zx, zy]: Gradient): boolean {
  return largestMagnitude([xz, yz, zx, zy]) === 0;
}

/** sqrt(2 D : D), which in simple shear is the rate. */
export function strainRate([xx, xy, xz, yx, yy, yz, zx, zy, zz]: Gradient): number {
  return Math.hypot(Math.SQRT2 * Math.hypot(xx, yy, zz), xy + yx, xz + zx, yz + zy);
}

/** The characteristic polynomial is x³ + c2 x² + c1 x + c0. */
function characteristic([a, b, c, d, e, f, g, h, i]: Gradient): { c2: number; c1: number; c0: number } {
  return {
    c2: -(a + e + i),
    c1: a * e - b * d + (a * i - c * g) + (e * i - f * h),
    c0: -(a * (e * i - f * h) - b * (d * i - f * g) + c * (d * h - e * g)),
  };
}

/** Whether material lines turn for ever: no real eigenvalue of the traceless kappa outgrows a complex pair. */
export function keepsTurning(kappa: Gradient): boolean {
  const size = largestMagnitude(kappa);
  const { c1, c0 } = characteristic(gradientFrom((i, j) => at(kappa, 3 * i + j) / size));
  const rounding = 1e-15;
  return Math.abs(c0) > rounding ? c0 > 0 && 4 * c1 ** 3 + 27 * c0 ** 2 > rounding : c1 > rounding;
}

/** The largest real part of an eigenvalue: the rate at which material lines grow in the long run. */
export function stretchRate(kappa: Gradient): number {
  const { c2, c1, c0 } = characteristic(kappa);
  // Routh-Hurwitz: all its roots lie to the left of x if the polynomial shifted to x passes this test.
  const isRightOfRoots = (x: number): boolean => {
    const shifted2 = 3 * x + c2;
    const shifted1 = (3 * x + 2 * c2) * x + c1;
    const shifted0 = ((x + c2) * x + c1) * x + c0;
    return shifted2 > 0 && shifted0 > 0 && shifted2 * shifted1 > shifted0;
  };
  let high = 4 * largestMagnitude(kappa);
  let low = -high;
  for (let halving = 0; halving < 80; halving++) {
    const middle = (low + high) / 2;
    if (isRightOfRoots(middle)) high = middle;
    else low = middle;
  }
  return high;
}

/** Each gradient once, side by side. */
export function distinctGradients(stages: readonly { kappa: Gradient }[]): Float64Array {
  return Float64Array.from([...new Map(stages.map(({ kappa }) => [kappa.join(), kappa])).values()].flat());
}
