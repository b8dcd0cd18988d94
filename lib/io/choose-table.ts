// Picks among the tables of a file, such as the sheets of a workbook.
import { describeValue, unexpected } from '../case/validate.js';
import { InputError } from '../errors.js';
import { at } from '../numeric.js';
import { readData, type DataTable, type ReadOptions } from './data/index.js';
import { NAMES } from './data/names.js';
import { readOptionsShape } from './data/options.js';

type Source = Omit<ReadOptions, 'signal'> & { file: string; table?: string | number | undefined };

export function nameOfTable({ metadata }: DataTable, index: number): string {
  return String(metadata['name'] ?? index + 1);
}

export function listTables(tables: readonly DataTable[]): string {
  return describeValue(tables.map(nameOfTable));
}

/** The headers of those columns of numbers that mean nothing to the reader, as a misspelt one does. */
export function unknownColumns({ columns }: DataTable): string[] {
  return Object.keys(columns).filter((key) => !NAMES.some((name) => name === key));
}

/** The table that is asked for, or else all of them. */
export async function readChosenTables(
  source: Source,
  field: string,
  signal?: AbortSignal,
): Promise<DataTable[]> {
  const options = Object.fromEntries(Object.entries(source).filter(([key]) => key in readOptionsShape));
  const tables = await readData(source.file, { ...options, ...(signal && { signal }) });
  const { table } = source;
  if (table === undefined) return tables;
  const index = typeof table === 'number' ? table - 1 : tables.map(nameOfTable).indexOf(table);
  if (index < 0 || index >= tables.length)
    throw unexpected(
      `${field}.table`,
      `one of ${listTables(tables)}, or a number up to ${tables.length}`,
      table,
    );
  return [at(tables, index)];
}

/** A fault in a table, at one of its rows or else at its header. */
export function tableFault(file: string, table: DataTable, problem: string, row?: number): InputError {
  return new InputError(
    file,
    `line ${row === undefined ? table.headerLine : at(table.lines, row)}: ${problem}`,
  );
}
