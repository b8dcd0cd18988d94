// The building blocks of every schema. Each carries, as its error message, a phrase for what it expects.
import { z } from 'zod';

import { LIMITS } from '../limits.js';

const show = (value: number): string =>
  value !== 0 && Math.abs(value) < 1e-3 ? value.toExponential() : String(value);

export function numberIn(least: number, most: number): z.ZodNumber {
  const error = `a number from ${show(least)} to ${show(most)}`;
  return z.number({ error }).min(least, { error }).max(most, { error });
}

export function integerIn(least: number, most: number): z.ZodNumber {
  const error = `a whole number from ${least} to ${most}`;
  return z.number({ error }).int({ error }).min(least, { error }).max(most, { error });
}

export function oneOf<const Names extends readonly string[]>(names: Names) {
  return z.enum(names, { error: `one of ${names.join(', ')}` });
}

export const flag = z.boolean({ error: 'true or false' });

/** An object that refuses keys that it does not know, and lists those that it does. */
export function record<const Shape extends z.ZodRawShape>(shape: Shape) {
  const error = (issue: { code?: string }): string =>
    issue.code === 'unrecognized_keys' ? Object.keys(shape).join(', ') : 'an object';
  return z.strictObject(shape, { error });
}

/** One of a family of objects that are told apart by their `type`. */
export function variant<const Type extends string, const Shape extends z.ZodRawShape>(
  type: Type,
  shape: Shape,
) {
  return record({ type: z.literal(type), ...shape });
}

type Variant = z.ZodObject<{ type: z.ZodLiteral<string> }>;

/** The union of the schemas in a registry. */
export function familyOf<Definition extends { schema: Variant }>(definitions: readonly Definition[]) {
  const types = definitions.map(({ schema }) => schema.shape.type.value).join(', ');
  const error = (issue: { code?: string }): string =>
    issue.code === 'invalid_union' ? `one of ${types}` : `an object whose type is one of ${types}`;
  const schemas = definitions.map(({ schema }) => schema) as [
    Definition['schema'],
    ...Definition['schema'][],
  ];
  return z.discriminatedUnion('type', schemas, { error });
}

/** The entry of a registry whose schema has accepted `spec`. */
export function definitionFor<Definition extends { schema: Variant }>(
  definitions: readonly Definition[],
  spec: { type: string },
): Definition {
  const definition = definitions.find(({ schema }) => schema.shape.type.value === spec.type);
  if (!definition) throw new TypeError(`Nothing is registered as ${spec.type}`);
  return definition;
}

export const dim = integerIn(1, 3).default(3).describe('Dimensions of the molecule and of the flow');
export const beads = integerIn(2, LIMITS.beads).describe('The beads of one chain; 2 make a dumbbell');
// Material functions divide by the square of the rate, which must not underflow.
export const rate = numberIn(-LIMITS.rate, LIMITS.rate).refine(
  (value) => value === 0 || Math.abs(value) >= 1e-100,
  {
    error: '0, or a magnitude of at least 1e-100',
  },
);
const coordinate = numberIn(-LIMITS.coordinate, LIMITS.coordinate);
export const pair = z.tuple([coordinate, coordinate], { error: 'a pair [x, y]' });
export const duration = numberIn(1e-12, LIMITS.time);
export const tolerance = numberIn(1e-14, 0.5).describe(
  'The error allowed, relative to the largest component of each tensor',
);
export const stepTolerance = numberIn(1e-14, 0.1).describe('The relative error allowed in one time step');
export const planar = flag.describe('A promise that the gradient has only xx, xy, yx and yy entries');
export const filePath = z.string({ error: 'the path of a file' }).min(1, { error: 'the path of a file' });
