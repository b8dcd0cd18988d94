// What follows from the orientation of rods along a line or over a mesh.
import { at } from '../../numeric.js';

/** The director's angle from x in degrees, and the root of (dim A : A - 1) / (dim - 1), which is Prieto's order parameter. */
export function directorFields(
  fields: Record<string, Float64Array>,
  dim: number,
): Record<string, Float64Array> {
  const { 'orientation.xx': xx, 'orientation.yy': yy, 'orientation.zz': zz, 'orientation.xy': xy } = fields;
  if (!xx || !yy || !xy) return {};
  const square = (i: number): number =>
    at(xx, i) ** 2 + at(yy, i) ** 2 + (zz?.[i] ?? 0) ** 2 + 2 * at(xy, i) ** 2;
  return {
    angle: xx.map((value, i) => (90 / Math.PI) * Math.atan2(2 * at(xy, i), value - at(yy, i))),
    scalarOrder: xx.map((_, i) => Math.sqrt(Math.max(0, dim * square(i) - 1) / (dim - 1))),
  };
}
