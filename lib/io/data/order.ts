// The order of a table's rows.
import { at } from '../../numeric.js';
import type { DataTable } from './types.js';

/** A frequency that is held still wavers by less than this part of itself. */
const WAVER = 1e-3;
const SORTED_AT_ONCE = 2 ** 15;

function varies(values: Float64Array): boolean {
  const first = values.find((value) => !Number.isNaN(value)) ?? NaN;
  return values.some((value) => Math.abs(value - first) > WAVER * Math.abs(first));
}

/** For each row, the number of paths that appear before its own. */
function pathRanks(paths: ArrayLike<number | string>): Uint32Array {
  const seen = new Map<number | string, number>();
  return new Uint32Array(paths.length).map((_, row) => {
    const path = at(paths, row);
    if (!seen.has(path)) seen.set(path, seen.size);
    return seen.get(path) ?? 0;
  });
}

type Comparison = (a: number, b: number) => number;

/** A stable sort that pauses: the built-in one would hold the event loop for seconds. */
async function sorted(
  rows: Uint32Array,
  compare: Comparison,
  pause: () => Promise<void>,
): Promise<Uint32Array> {
  await pause();
  if (rows.length <= SORTED_AT_ONCE) return rows.toSorted((a, b) => compare(a, b) || a - b);
  const left = await sorted(rows.subarray(0, rows.length >> 1), compare, pause);
  const right = await sorted(rows.subarray(rows.length >> 1), compare, pause);
  let [i, j] = [0, 0];
  return rows.map(() => {
    const isLeft = j === right.length || (i < left.length && compare(at(left, i), at(right, j)) <= 0);
    return isLeft ? at(left, i++) : at(right, j++);
  });
}

/** Sorts by path, and then by a varying frequency or else by time. Rows that lack it come last. */
export async function sortRows(table: DataTable, pause: () => Promise<void>): Promise<void> {
  const { columns, labels = {}, lines } = table;
  const { omega, time } = columns;
  const keys = omega && varies(omega) ? omega : time;
  const paths = columns['path'] ?? labels['path'];
  const ranks = paths && pathRanks(paths);
  const keyOf = (row: number): number => {
    const key = keys?.[row] ?? NaN;
    return Number.isNaN(key) ? Infinity : key;
  };
  const compare: Comparison = (a, b) => (ranks ? at(ranks, a) - at(ranks, b) : 0) || keyOf(a) - keyOf(b) || 0;
  if (lines.every((_, row) => row === 0 || compare(row - 1, row) <= 0)) return;

  const order = await sorted(
    lines.map((_, row) => row),
    compare,
    pause,
  );
  table.lines = order.map((row) => at(lines, row));
  for (const [key, values] of Object.entries(columns)) {
    await pause();
    columns[key] = values.map((_, i) => at(values, at(order, i)));
  }
  for (const [key, texts] of Object.entries(labels))
    labels[key] = texts.map((_, i) => at(texts, at(order, i)));
}
