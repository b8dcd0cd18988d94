import { z } from 'zod';

import { filePath, numberIn, oneOf, rate, record } from '../../case/fields.js';
import { caseSchema } from '../case-schema.js';
import { RATE_KINDS } from '../../flows/simple-flows.js';
import { readOptionsShape, tableChoice } from '../../io/data/options.js';
import { LIMITS } from '../../limits.js';

export const TESTS = ['start-up', 'steady', 'oscillatory'] as const;
export const FLOW_QUANTITIES = ['stress.xy', 'N1', 'N2', 'viscosity', 'psi1'] as const;
export const MODULI = ['storageModulus', 'lossModulus'] as const;

const quantitiesError = { error: 'a list of the columns to fit' };
const source = record({
  file: filePath,
  table: tableChoice.optional(),
  test: oneOf(TESTS).optional(),
  flow: oneOf(RATE_KINDS).optional(),
  rate: rate.optional(),
  strain: numberIn(1e-12, LIMITS.rate).optional(),
  quantities: z
    .array(oneOf([...FLOW_QUANTITIES, ...MODULI]), quantitiesError)
    .min(1, quantitiesError)
    .optional(),
  noise: oneOf(['relative', 'absolute']).default('relative'),
  weight: numberIn(1e-6, 1e6).default(1),
  ...readOptionsShape,
});

/** A lone item stands for a list of it, and a path for the entry that has only that. */
function asSources(given: unknown): unknown {
  if (given === undefined) return given;
  return (Array.isArray(given) ? (given as unknown[]) : [given]).map((item) =>
    typeof item === 'string' ? { file: item } : item,
  );
}

/** A list of names has no bounds, and a pair is the two bounds. */
function asRanges(given: unknown): unknown {
  const isNames = Array.isArray(given) && given.every((name) => typeof name === 'string');
  if (isNames) return Object.fromEntries(given.map((name) => [name, {}]));
  if (typeof given !== 'object' || given === null || Array.isArray(given)) return given;
  const rangeOf = (range: unknown): unknown =>
    Array.isArray(range) && range.length === 2
      ? { min: range[0] as unknown, max: range[1] as unknown }
      : (range ?? {});
  return Object.fromEntries(Object.entries(given).map(([name, range]) => [name, rangeOf(range)]));
}

const value = numberIn(-1e15, 1e15).optional();
const range = record({ start: value, min: value, max: value });
const dataError = { error: `a list of 1 to ${LIMITS.fitSources} files` };
const parametersError = {
  error: `1 to ${LIMITS.fitParameters} names such as model.b, each with {start, min, max}`,
};
const { model, units, method, tolerance } = caseSchema.shape;

export const materialSchema = record({ model, units, method, tolerance });

export const fitSchema = record({
  ...materialSchema.shape,
  data: z.preprocess(
    asSources,
    z.array(source, dataError).min(1, dataError).max(LIMITS.fitSources, dataError),
  ),
  parameters: z.preprocess(
    asRanges,
    z
      .record(z.string(), range, parametersError)
      .refine(
        (named) => Object.keys(named).length > 0 && Object.keys(named).length <= LIMITS.fitParameters,
        parametersError,
      ),
  ),
});

export type Source = z.output<typeof source>;
export type Range = z.output<typeof range>;
/** The part of a case that describes the material. */
export type Material = z.output<typeof materialSchema>;

/** What `fit` takes. docs/fitting.md describes every key. */
export type FitSpec = z.input<typeof materialSchema> & {
  data: string | z.input<typeof source> | readonly (string | z.input<typeof source>)[];
  parameters: readonly string[] | Record<string, Range | readonly [min: number, max: number]>;
};
