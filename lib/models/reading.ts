// Named quantities that are read off a material's tensors.
import { COMPONENTS, fillIsotropic } from '../gradient.js';

/** The sum of factor × observable. The observables are the six numbers of each tensor in turn. */
export type Terms = readonly (readonly [observable: number, factor: number])[];

export interface Reading {
  key: string;
  terms: Terms;
  /** If given, the quantity is the length of the vector (terms, across). */
  across?: Terms;
}

/** The place of a tensor's component among the observables. The stress is tensor 0. */
export function observableOf(tensor: number, component = 0): number {
  return tensor * COMPONENTS.length + component;
}

/** The six numbers of `diagonal` times the unit tensor of `dim` dimensions. */
export function isotropic(diagonal: number, dim: number): number[] {
  return [...fillIsotropic(new Float64Array(COMPONENTS.length), diagonal, dim)];
}
