// The steady shear of a material over a range of rates, from its values at Chebyshev points.
import { at, linspace } from '../../numeric.js';

/** A function of the place along the curve, which is 0 at rest and 1 at the highest rate. */
export type Along = (place: number) => number;

/** The total stress falls from `top` to `bottom`, which are places. */
export interface Loop {
  top: number;
  bottom: number;
}

const SEARCH_POINTS = 513;
const INTERVALS = 256;

export function chebyshevPlaces(count: number): Float64Array {
  return linspace(0, Math.PI / 2, count).map((angle) => Math.sin(angle) ** 2);
}

/** The polynomial through values at those places, in barycentric form (Berrut and Trefethen, 2004). */
export function through(values: Float64Array): Along {
  const places = chebyshevPlaces(values.length);
  const weights = values.map((_, i) => (-1) ** i / (i % (values.length - 1) === 0 ? 2 : 1));
  return (place) => {
    let weighted = 0;
    let total = 0;
    for (let i = 0; i < values.length; i++) {
      if (place === places[i]) return at(values, i);
      const weight = at(weights, i) / (place - at(places, i));
      weighted += weight * at(values, i);
      total += weight;
    }
    return weighted / total;
  };
}

/** Where a condition that holds at `low` stops holding. */
export function bisect(holds: (place: number) => boolean, low: number, high: number): number {
  for (let halving = 0; halving < 60; halving++) {
    const middle = (low + high) / 2;
    if (holds(middle)) low = middle;
    else high = middle;
  }
  return low;
}

/** The deepest fall of the stress, if it has any. Its `bottom` is 1 if it is still falling there. */
export function loopOf(stress: Along): Loop | undefined {
  const spacing = 1 / (SEARCH_POINTS - 1);
  let highest = 0;
  let deepest = { top: 0, bottom: 0, fall: 0 };
  for (const place of linspace(0, 1, SEARCH_POINTS)) {
    const fall = stress(highest) - stress(place);
    if (fall < 0) highest = place;
    if (fall > deepest.fall) deepest = { top: highest, bottom: place, fall };
  }
  if (deepest.top === 0) return undefined;
  const rises = (place: number): boolean => stress(place + 1e-5) > stress(place - 1e-5);
  const { top, bottom } = deepest;
  return {
    top: bisect(rises, top - spacing, top + spacing),
    bottom: bottom === 1 ? 1 : bisect((place) => !rises(place), bottom - spacing, bottom + spacing),
  };
}

/** The integral of a quantity over the stress, by the trapezoidal rule and Richardson's extrapolation. */
export function integralOver(stress: Along, quantity: Along, from: number, to: number): number {
  const places = linspace(from, to, 2 * INTERVALS + 1);
  const [stresses, values] = [places.map(stress), places.map(quantity)];
  const withStride = (stride: number): number => {
    let total = 0;
    for (let i = stride; i < places.length; i += stride)
      total += ((at(values, i) + at(values, i - stride)) / 2) * (at(stresses, i) - at(stresses, i - stride));
    return total;
  };
  return (4 * withStride(1) - withStride(2)) / 3;
}
