// Histories that fill a range of gradients: shears and extensions that hold, turn, reverse and stop.
import { deformation, gradientFrom, stretchRate, type Gradient } from '../../gradient.js';
import { scaled, type Histories } from '../../methods/reduction/histories.js';
import { at, linspace, sum } from '../../numeric.js';

export interface Range {
  /** The highest shear rate, and the fastest that material lines grow. */
  rate: number;
  stretchRate: number;
  dim: number;
}

const STAGES = 16;
/** The roots of the first primes. Their multiples fill a cube more evenly than random numbers would. */
const STRIDES = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37].map(Math.sqrt);
const AT_REST = gradientFrom(() => 0);

function product(left: Gradient, right: Gradient): Gradient {
  return gradientFrom((i, j) => sum([0, 1, 2].map((k) => at(left, 3 * i + k) * at(right, 3 * k + j))));
}

function turned(kappa: Gradient, rotation: Gradient): Gradient {
  return product(
    product(rotation, kappa),
    gradientFrom((i, j) => at(rotation, 3 * j + i)),
  );
}

/** By up to a half turn about each axis, for shares from 0 to 1. */
function rotationBy(shares: readonly number[], reach: number, dim: number): Gradient {
  const [z = 0, x = 0, y = 0] = shares
    .slice(0, dim === 3 ? 3 : dim - 1)
    .map((share) => Math.PI * (2 * share - 1));
  return deformation([0, -z, y, z, 0, -x, -y, x, 0], reach);
}

/** The shape runs from uniaxial at 0, through planar at 1/2, to biaxial at 1. */
function extension(rate: number, shape: number, dim: number): Gradient {
  const second = dim === 3 ? 1.5 * shape - 0.5 : 1 - dim;
  return scaled(rate, [1, 0, 0, 0, second, 0, 0, 0, dim === 3 ? -1 - second : 0]);
}

/** As much of the extension as keeps the sum in the range. */
function together(shear: Gradient, stretching: Gradient, range: Range): Gradient {
  for (let share = 1; share > 1e-3; share *= 0.7) {
    const kappa = gradientFrom((i, j) => at(shear, 3 * i + j) + share * at(stretching, 3 * i + j));
    if (stretchRate(kappa) <= range.stretchRate * (1 + 1e-4)) return kappa;
  }
  return shear;
}

function shearAt(rate: number, dim: number): Gradient {
  return dim === 1 ? [-Math.abs(rate), 0, 0, 0, 0, 0, 0, 0, 0] : [0, rate, 0, 0, 0, 0, 0, 0, 0];
}

function wandering(index: number, range: Range): Gradient[] {
  const { dim } = range;
  const strength = at([1, 1, 0.6, 1, 0.3, 1, 0.05], index % 7);
  let axes = rotationBy([], 0, 1);
  let kappa = AT_REST;
  return Array.from({ length: STAGES }, (_, stage) => {
    const shares = STRIDES.map((stride) => ((1 + index * STAGES + stage) * stride) % 1);
    const [choice = 0, ofShear = 0, ofStretch = 0, shape = 0, jump = 0] = shares;
    if (stage > 0 && choice < 0.35) return kappa;
    axes = product(axes, rotationBy(shares.slice(5), jump < 0.5 ? 0.1 : 1, dim));
    const shear = shearAt(strength * range.rate * Math.min(1, 1.5 * ofShear) * (jump > 0.9 ? -1 : 1), dim);
    const stretching = extension(strength * range.stretchRate * Math.min(1, 1.5 * ofStretch), shape, dim);
    const mixed = together(
      choice > 0.85 ? AT_REST : shear,
      turned(stretching, rotationBy(shares.slice(8), 1, dim)),
      range,
    );
    return (kappa = turned(mixed, axes));
  });
}

/** The corners of the range, each held and then followed by another. */
function corners({ rate, stretchRate: most, dim }: Range): Gradient[][] {
  const shear = shearAt(rate, dim);
  const stretched = (dim === 3 ? [0, 1 / 3, 1] : [0]).map((shape) => extension(most, shape, dim));
  const pairs = [
    [shear, AT_REST],
    [shear, shearAt(-rate, dim)],
    ...stretched.flatMap((kappa) => [
      [kappa, AT_REST],
      [kappa, shear],
    ]),
  ];
  return pairs.map((pair) =>
    Array.from({ length: STAGES }, (_, stage) => at(pair, stage < 0.75 * STAGES ? 0 : 1)),
  );
}

/**
 * @param settlingTime Roughly how long the slowest transient in the range lasts.
 * @param first Where the histories start in their endless sequence.
 */
export function historiesInRange(
  range: Range,
  settlingTime: number,
  first: number,
  count: number,
): Histories {
  const shortest = 0.3 * Math.min(settlingTime, 1 / Math.max(range.rate, range.stretchRate));
  const cycle = linspace(0, 1, 4).map((share) => shortest * ((1.2 * settlingTime) / shortest) ** share);
  return {
    durations: Array.from({ length: STAGES }, (_, stage) => at(cycle, stage % cycle.length)),
    gradients: [...corners(range), ...Array.from({ length: count }, (_, i) => wandering(first + i, range))],
  };
}
