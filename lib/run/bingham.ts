// The Bingham closure, for one set of eigenvalues or for many.
import { types } from 'node:util';

import { z } from 'zod';

import { integerIn } from '../case/fields.js';
import { unexpected, validate } from '../case/validate.js';
import { LIMITS } from '../limits.js';
import { Formula, evaluateNow } from '../native/formula.js';
import { at } from '../numeric.js';
import { readFieldOptions, type FieldOptions } from './options.js';

/** In the order of native/closure/bingham_batch.hpp. */
const CIRCLE_KEYS = ['multiplier.x', 'fourth.xxxx', 'fourth.xxyy', 'fourth.yyyy'] as const;
const SPHERE_KEYS = [
  'multiplier.x',
  'multiplier.y',
  'fourth.xxxx',
  'fourth.xxyy',
  'fourth.xxzz',
  'fourth.yyyy',
  'fourth.yyzz',
  'fourth.zzzz',
] as const;

/** `fourth.xxyy` is <u_x² u_y²>. The circle has no keys with z, and no `multiplier.y`. */
export type BinghamClosure<Value = number> = Record<(typeof CIRCLE_KEYS)[number], Value> &
  Partial<Record<(typeof SPHERE_KEYS)[number], Value>>;

const listError = { error: 'a list of 2 or 3 numbers' };
const listSchema = z
  .array(z.number({ error: 'a finite number' }), listError)
  .min(2, listError)
  .max(3, listError);
/** Under its name, so that a message can point to one of the numbers. */
const argumentSchema = z.object({ eigenvalues: listSchema });

function keysIn(dim: number): readonly string[] {
  return dim === 2 ? CIRCLE_KEYS : SPHERE_KEYS;
}

function byKey<Value>(dim: number, values: ArrayLike<Value>): BinghamClosure<Value> {
  return Object.fromEntries(keysIn(dim).map((key, i) => [key, at(values, i)])) as BinghamClosure<Value>;
}

/**
 * The density exp(-sum of multiplier_i u_i²) that has <uu> = diag(eigenvalues), and its fourth moments.
 * The last multiplier is 0.
 *
 * @param eigenvalues Two for the circle or three for the sphere, in any order. They add up to 1.
 * @example
 * bingham([0.1, 0.3, 0.6])['fourth.zzzz']; // 0.4568836849683705
 * @throws {InputError}
 */
export function bingham(eigenvalues: readonly number[] | Float64Array): BinghamClosure {
  const list = types.isFloat64Array(eigenvalues) && eigenvalues.length <= 3 ? [...eigenvalues] : eigenvalues;
  const moments = validate(argumentSchema, { eigenvalues: list }, '').eigenvalues;
  const dim = moments.length;
  return byKey(
    dim,
    evaluateNow({ formula: 'bingham', dim, eigenvalues: Float64Array.from(moments) }, 'eigenvalues'),
  );
}

/**
 * `bingham` for many points, off the event loop. Each key holds a value for each point.
 *
 * @param eigenvalues points × dim.
 * @throws {InputError} naming the first point at fault.
 * @throws {AbortError}
 */
export async function binghamBatch(
  eigenvalues: Float64Array,
  dim: 2 | 3 = 3,
  options: FieldOptions = {},
): Promise<BinghamClosure<Float64Array>> {
  validate(integerIn(2, 3), dim, 'dim');
  if (!types.isFloat64Array(eigenvalues)) throw unexpected('eigenvalues', 'a Float64Array', eigenvalues);
  const points = eigenvalues.length / dim;
  if (!Number.isInteger(points) || points > LIMITS.points) {
    const expectation = `a length of ${dim} for each of at most ${LIMITS.points} points`;
    throw unexpected('eigenvalues', expectation, eigenvalues.length);
  }
  const outputs = keysIn(dim).map(() => new Float64Array(points));
  await new Formula(readFieldOptions(options), 'eigenvalues').evaluate(
    { formula: 'bingham', dim, eigenvalues },
    outputs,
  );
  return byKey(dim, outputs);
}
