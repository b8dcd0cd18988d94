// Seconds and pascals for a model's own time and stress.
import { z } from 'zod';

import { LIMITS } from '../limits.js';
import { numberIn, record } from './fields.js';
import { unexpected } from './validate.js';

const time = numberIn(1e-15, 1e15).describe("The model's unit of time, in seconds");
const modulus = numberIn(1e-15, 1e15).describe("The model's unit of stress, in pascals");
const modesError = { error: `a list of 1 to ${LIMITS.relaxationModes} modes, each {time, modulus}` };

export const units = record({
  time: time.optional(),
  modulus: modulus.optional(),
  modes: z
    .array(record({ time, modulus }), modesError)
    .min(1, modesError)
    .max(LIMITS.relaxationModes, modesError)
    .optional()
    .describe('In place of those two: copies of the model, whose stresses are summed'),
  solventViscosity: numberIn(0, 1e15).optional().describe('In pascal seconds. Its stress is added'),
}).describe('Rates, times and stresses are then in seconds and pascals');

export type Units = z.output<typeof units>;

export interface Mode {
  time: number;
  modulus: number;
}

export function modesOf({ time, modulus, modes }: Units): Mode[] {
  if (modes) {
    if (time !== undefined) throw unexpected('units.time', 'none, since units.modes is given', time);
    if (modulus !== undefined) throw unexpected('units.modulus', 'none, since units.modes is given', modulus);
    return modes;
  }
  if (time === undefined) throw unexpected('units.time', 'a time in seconds, or else units.modes', time);
  if (modulus === undefined) throw unexpected('units.modulus', 'a stress in pascals', modulus);
  return [{ time, modulus }];
}
