// What the flows through a symmetric channel share.
import { flag } from '../../../case/fields.js';
import type { Condition } from '../domain.js';

export const symmetric = flag.default(true).describe('Solve only the half above the axis');

export function channelConditions(inflowSpeed: number, isHalf: boolean): [string, Condition][] {
  const whole: [string, Condition][] = [
    ['inlet', { kind: 'inflow', speed: inflowSpeed }],
    ['outlet', { kind: 'outflow' }],
    ['wall', { kind: 'wall' }],
  ];
  return isHalf ? [...whole, ['axis', { kind: 'symmetry' }]] : whole;
}

/** @param onset Roughly the least Re at which such a flow of a Newtonian fluid loses its symmetry. */
export function symmetryWarnings({ Re }: { Re: number }, onset: number): string[] {
  return Re > onset
    ? [`Above Re = ${onset} or so the symmetric flow may be unstable, and a real one would differ.`]
    : [];
}
