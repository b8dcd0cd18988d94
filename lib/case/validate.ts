import { inspect } from 'node:util';

import type { z } from 'zod';

import { InputError } from '../errors.js';

/** A short, single-line picture of any value, for messages. */
export function describeValue(value: unknown): string {
  if (value === undefined) return 'nothing';
  const text = inspect(value, {
    depth: 2,
    maxArrayLength: 9,
    maxStringLength: 60,
    breakLength: Infinity,
    compact: true,
  });
  return text.length > 160 ? `${text.slice(0, 160)}...` : text;
}

export function unexpected(field: string, expectation: string, given: unknown, remedy = ''): InputError {
  return new InputError(
    field,
    `expected ${expectation}, got ${describeValue(given)}${remedy && `. ${remedy}`}`,
  );
}

export function valueAt(input: unknown, path: readonly PropertyKey[]): unknown {
  return path.reduce<unknown>(
    (parent, key) => (typeof parent === 'object' && parent !== null ? Reflect.get(parent, key) : undefined),
    input,
  );
}

export function nameOf(path: readonly PropertyKey[]): string {
  const part = (key: PropertyKey): string => {
    if (typeof key === 'number') return `[${key}]`;
    return /^[\w$-]{1,60}$/.test(String(key)) ? `.${String(key)}` : `[${describeValue(key)}]`;
  };
  return path.map(part).join('').replace(/^\./, '');
}

/**
 * Checks `input` against a schema built from fields.ts, and fills in its defaults.
 * @param name What to call the input as a whole.
 */
export function validate<Schema extends z.ZodType>(
  schema: Schema,
  input: unknown,
  name: string,
): z.output<Schema> {
  const outcome = schema.safeParse(input);
  if (outcome.success) return outcome.data;

  // A misspelt key also leaves the right one missing, and the misspelling is the better news.
  const { issues } = outcome.error;
  const issue = issues.find(({ code }) => code === 'unrecognized_keys') ?? issues[0];
  if (issue?.code === 'unrecognized_keys') {
    const path = [...issue.path, ...issue.keys.slice(0, 1)];
    throw new InputError(nameOf(path), `unknown key; expected one of ${issue.message}`);
  }
  const path = issue?.path ?? [];
  throw unexpected(nameOf(path) || name, issue?.message ?? 'a valid value', valueAt(input, path));
}
