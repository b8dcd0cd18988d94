// The cases of a sweep: every combination of the values that some fields take.
import { keysOfPath, withValueAt } from '../../case/paths.js';
import { unexpected } from '../../case/validate.js';
import { LIMITS } from '../../limits.js';
import { linspace } from '../../numeric.js';
import type { Entry } from './rows.js';

/** For each path, such as `flow.rate`: a list, or a range as `log:first:last:count` or `lin:first:last:count`. */
export type Vary = Record<string, string | readonly unknown[] | Float64Array>;

interface Axis {
  path: string;
  keys: string[];
  values: ArrayLike<unknown>;
}

const RANGE = /^(log|lin):([^:]+):([^:]+):(\d+)$/;
const RANGE_FORM = 'log:first:last:count or lin:first:last:count';

export function isRange(text: string): boolean {
  return /^(log|lin):/.test(text);
}

/** So that 0.3 is not 0.30000000000000004 in a table. */
function tidy(value: number, scale: number): number {
  return Math.abs(value) < 1e-13 * scale ? 0 : Number(value.toPrecision(13));
}

function rangeOf(text: string, field: string): Float64Array {
  const [, spacing, ...numbers] = RANGE.exec(text) ?? [];
  const [first = NaN, last = NaN, count = NaN] = numbers.map((part) =>
    part.trim() === '' ? NaN : Number(part),
  );
  if (!Number.isFinite(first + last) || !(count >= 2 && count <= LIMITS.sweepValues))
    throw unexpected(field, `a list, or ${RANGE_FORM} with a count from 2 to ${LIMITS.sweepValues}`, text);
  if (spacing === 'log' && !(first * last > 0))
    throw unexpected(field, 'ends of one sign, and not 0, for a logarithmic range', text);
  const values = linspace(0, 1, count).map((share) =>
    spacing === 'log'
      ? tidy(first * (last / first) ** share, 0)
      : tidy(first + (last - first) * share, Math.abs(last - first)),
  );
  return values.with(0, first).with(-1, last);
}

function axisOf([path, given]: [string, unknown]): Axis {
  const keys = keysOfPath(path);
  if (!keys) throw unexpected('vary', 'paths such as flow.rate', path);
  const field = `vary.${path}`;
  if (typeof given === 'string') return { path, keys, values: rangeOf(given, field) };
  if ((Array.isArray(given) || given instanceof Float64Array) && given.length > 0)
    return { path, keys, values: given };
  throw unexpected(field, `a list that is not empty, or ${RANGE_FORM}`, given);
}

interface Grid {
  entries: Iterable<Entry>;
  count: number;
  /** Whether some path takes only numbers, so that the rows can be plotted against it. */
  hasNumbers: boolean;
}

/** The last path changes fastest. The cases are made one at a time. */
export function gridOf(base: unknown, vary: unknown): Grid {
  const isRecord = typeof vary === 'object' && vary !== null && !Array.isArray(vary);
  const axes = isRecord ? Object.entries(vary).map(axisOf) : [];
  if (axes.length === 0) throw unexpected('vary', 'at least one path with its values', vary);
  const count = axes.reduce((product, { values }) => product * values.length, 1);
  if (count > LIMITS.sweepCases) throw unexpected('vary', `at most ${LIMITS.sweepCases} combinations`, count);

  const entryAt = (index: number): Entry => {
    let [input, stride] = [base, count];
    const values = axes.map(({ path, keys, values: all }) => {
      stride /= all.length;
      const value = all[Math.floor(index / stride) % all.length];
      input = withValueAt(input, keys, value ?? null, `vary.${path}`);
      return [path, value] as const;
    });
    return { input, values: Object.fromEntries(values) };
  };
  // A path that leads nowhere would do so in every case.
  entryAt(0);
  return {
    count,
    hasNumbers: axes.some(({ values }) => Array.from(values).every((value) => typeof value === 'number')),
    entries: {
      *[Symbol.iterator]() {
        for (let index = 0; index < count; index++) yield entryAt(index);
      },
    },
  };
}
