// A result as text.
import { at } from '../numeric.js';
import type { Result } from '../result.js';

/** A result or a comparison with plain arrays, on one line. Every double is kept exactly. */
export function toJson(result: object): string {
  const plain = (_key: string, value: unknown): unknown =>
    value instanceof Float64Array || value instanceof Uint32Array ? [...value] : value;
  return `${JSON.stringify(result, plain)}\n`;
}

/** A key may hold a boundary's name. Some spreadsheets also split at a semicolon or a tab. */
function csvHeader(keys: readonly string[]): string {
  return keys.map((key) => (/[",;\t\r\n]/.test(key) ? `"${key.replaceAll('"', '""')}"` : key)).join();
}

/** A column for the time and for each series. A steady state is one row, with no time. */
export function toCsv({ time, series, final }: Result): string {
  const keys = Object.keys(series);
  if (keys.length > 0 && time.length === 0)
    return `${csvHeader(keys)}\n${keys.map((key) => final[key]).join()}\n`;
  const columns = [time, ...Object.values(series)];
  const rows = Array.from(time, (_, row) => columns.map((column) => at(column, row)).join());
  return `${[csvHeader(['time', ...keys]), ...rows].join('\n')}\n`;
}
