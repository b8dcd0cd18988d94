// The names of the motions of a director in shear (Larson and Öttinger, 1991).
import type { Gradient } from '../../gradient.js';
import type { Trace } from '../../methods/trace.js';
import { observableOf } from '../../models/reading.js';
import { at, largestMagnitude } from '../../numeric.js';
import { between, principalsOf, type Vector } from '../../principal.js';

/** A cycle that tilts less than this lies in the plane of the flow. */
export const IN_PLANE = 1e-3;

function cross([a, b, c]: Vector, [x, y, z]: Vector): Vector {
  return [b * z - c * y, c * x - a * z, a * y - b * x];
}

function unit(vector: Vector): Vector {
  const length = Math.hypot(...vector);
  return [vector[0] / length, vector[1] / length, vector[2] / length];
}

/** Two axes across the vorticity, and then the vorticity. None if the flow has none. */
function axesOf([, xy, xz, yx, , yz, zx, zy]: Gradient): [Vector, Vector, Vector] | undefined {
  const vorticity: Vector = [zy - yz, xz - zx, yx - xy];
  if (largestMagnitude(vorticity) === 0) return undefined;
  const pole = unit(vorticity);
  const first = unit(cross(pole, Math.abs(pole[0]) < 0.7 ? [1, 0, 0] : [0, 1, 0]));
  return [first, cross(pole, first), pole];
}

/** The part of an orientation that is out of the plane of the flow. */
export function tiltOf(tensor: ArrayLike<number>, kappa: Gradient): number {
  const axes = axesOf(kappa);
  return axes ? Math.hypot(between(axes[0], tensor, axes[2]), between(axes[1], tensor, axes[2])) : 0;
}

/** @param trace A steady state, or one whole cycle. */
export function regimeOf(trace: Trace, kappa: Gradient, dim: number): string {
  const axes = axesOf(kappa);
  if (!axes) return 'flow-aligning';
  const [first, second, pole] = axes;
  const tensors = Array.from({ length: trace.length }, (_, row) =>
    trace.slice(row, row + 1).subarray(observableOf(1)),
  );
  const rolls = (tensor: Float64Array): boolean => {
    const principals = principalsOf(tensor, dim);
    const along = between(pole, tensor, pole);
    return along > at(principals, 0).value - 1e-6 && along > at(principals, 1).value + 1e-6;
  };
  if (tensors.every(rolls)) return 'log-rolling';
  if (trace.length === 1) return 'flow-aligning';
  if (tensors.some((tensor) => tiltOf(tensor, kappa) > IN_PLANE)) return 'kayaking';

  // Twice the director's angle goes once round in each tumble.
  const angles = tensors.map((tensor) =>
    Math.atan2(
      2 * between(first, tensor, second),
      between(first, tensor, first) - between(second, tensor, second),
    ),
  );
  const turn = angles.slice(1).reduce((total, angle, i) => {
    const change = angle - at(angles, i);
    return total + Math.atan2(Math.sin(change), Math.cos(change));
  }, 0);
  return Math.abs(turn) > Math.PI ? 'tumbling' : 'wagging';
}
