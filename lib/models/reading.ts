// Named quantities that are read off a material's tensors.
import { COMPONENTS } from '../gradient.js';

/** The sum of factor × observable. The observables are the six numbers of each tensor in turn. */
export type Terms = readonly (readonly [observable: number, factor: number])[];

export interface Reading {
  key: string;
  terms: Terms;
  /**
   * For a quantity that is not linear, but doubles when the observables do: the terms that match it where they have
   * these values. Those also share its errors.
   */
  termsAt?(valueOf: (observable: number) => number): Terms;
  /** For any other: its value. `termsAt` then gives its slopes. */
  valueAt?(valueOf: (observable: number) => number): number;
}

export function valueOfReading(reading: Reading, valueOf: (observable: number) => number): number {
  if (reading.valueAt) return reading.valueAt(valueOf);
  let value = 0;
  for (const term of reading.termsAt?.(valueOf) ?? reading.terms) value += term[1] * valueOf(term[0]);
  return value;
}

/** The place of a tensor's component among the observables. The stress is tensor 0. */
export function observableOf(tensor: number, component = 0): number {
  return tensor * COMPONENTS.length + component;
}

/** The six numbers of `diagonal` times the unit tensor of `dim` dimensions. */
export function isotropic(diagonal: number, dim: number): number[] {
  return COMPONENTS.map((_, i) => (i < dim ? diagonal : 0));
}
