// A result as text.
import type { Fit } from '../fit-result.js';
import { at } from '../numeric.js';
import type { Result } from '../result.js';

/** A result, a comparison or a fit with plain arrays, on one line. Every double is kept exactly. */
export function toJson(result: object): string {
  const plain = (_key: string, value: unknown): unknown =>
    value instanceof Float64Array || value instanceof Uint32Array ? [...value] : value;
  return `${JSON.stringify(result, plain)}\n`;
}

/** These hold no typed array. */
const PLAIN_PARTS = ['case', 'multilevel', 'warnings', 'names', 'view'];

/** A result as `toJson` wrote it, with its typed arrays again. */
export function resultFromJson(plain: object): Result {
  const revived = (value: unknown, key: string, isName: boolean): unknown => {
    if (typeof value !== 'object' || value === null || (!isName && PLAIN_PARTS.includes(key))) return value;
    if (!Array.isArray(value))
      return Object.fromEntries(
        Object.entries(value).map(([name, inner]) => [
          name,
          revived(inner, name, !isName && key === 'lines'),
        ]),
      );
    if (key === 'snapshots') return value.map((snapshot) => revived(snapshot, '', false));
    return key === 'cells' ? Uint32Array.from(value as number[]) : Float64Array.from(value as number[]);
  };
  return revived(plain, '', false) as Result;
}

/**
 * A spreadsheet would run a text that starts as a formula does, so an apostrophe goes before it. Some also split at a
 * semicolon or a tab.
 */
function csvCell(value: unknown): string {
  if (typeof value !== 'string') return typeof value === 'number' ? String(value) : '';
  const text = /^\s*[=+\-@]|^[\t\r]/.test(value) && !/^-?\d+(\.\d+)?$/.test(value) ? `'${value}` : value;
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

export function csvLine(cells: readonly unknown[]): string {
  return `${cells.map(csvCell).join()}\n`;
}

export function csvHeading(key: string, units: Result['units']): string {
  return units?.[key] ? `${key} [${units[key]}]` : key;
}

/** A column for the time and for each series. A steady state is one row, with no time. Paths follow one another. */
export function toCsv({ time, series, final, units, paths }: Result): string {
  const keys = Object.keys(series);
  const headings = (names: string[]): string => csvLine(names.map((key) => csvHeading(key, units)));
  if (keys.length > 0 && time.length === 0) return headings(keys) + csvLine(keys.map((key) => final[key]));
  const columns = Object.values(paths?.series ?? series);
  const labels = paths?.names.map((name) => [name]) ?? [[]];
  const rows = labels.flatMap((label, path) =>
    Array.from(time, (when, row) =>
      csvLine([...label, when, ...columns.map((column) => at(column, row * labels.length + path))]),
    ),
  );
  return headings([...(paths ? ['path'] : []), 'time', ...keys]) + rows.join('');
}

/** A row for each point of the data. */
export function fitToCsv({ curves }: Fit): string {
  const rows = curves.flatMap(({ name, test, flow, rate, quantity, abscissa, x, measured, model }) =>
    Array.from(x, (place, i) =>
      csvLine([name, test, flow, rate, quantity, abscissa, place, measured[i], model[i]]),
    ),
  );
  return (
    csvLine(['data', 'test', 'flow', 'rate', 'quantity', 'abscissa', 'x', 'measured', 'model']) +
    rows.join('')
  );
}
