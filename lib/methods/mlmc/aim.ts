// The root mean square error that each entry of a run may have.
import { at } from '../../numeric.js';
import { firstOfEnd, tensorOf } from '../measurement.js';
import type { Aim } from './analysis.js';

/** Three standard errors and the bias, each of at most epsilon / sqrt(2), and a margin for a scale that moves. */
export const ERROR_PER_EPSILON = 3;

/** @param tolerance Relative, as for any method. Either may be infinite. */
export function aimOf(epsilon: number, tolerance: number): Aim {
  return (estimate) => {
    const { history, peak, scale } = estimate;
    const end = firstOfEnd(estimate);
    return (entry) => {
      if (tolerance === Infinity) return epsilon;
      // The entries past the history are differences of the stress.
      const tensor = entry < history.length ? tensorOf(entry, peak.length) : 0;
      return Math.min(epsilon, (tolerance * at(entry < end ? peak : scale, tensor)) / ERROR_PER_EPSILON);
    };
  };
}
